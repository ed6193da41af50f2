/** A limit for a hung editor, not an expectation: a window opens in about ten seconds on two idle cores. */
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
