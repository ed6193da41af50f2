/** A limit for a hung editor, not an expectation: a window opens in 10 to 25 s on two busy cores. */
export const EDITOR_TIMEOUT_MS = 90_000;

/** Rejects with the name of what never happened, which says more than a test's own timeout. */
export async function withDeadline(promise, awaited) {
  let timer;
  const expired = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error(`Timed out waiting for ${awaited}.`)), EDITOR_TIMEOUT_MS);
  });
  try {
    return await Promise.race([promise, expired]);
  } finally {
    clearTimeout(timer);
  }
}
