/** The fixed limits on a call's input. docs/limits.md lists them. */

export const MAX_TIMEOUT_MS = 600_000;

/** Copilot replaces a result of more than 8,192 bytes with the path of a file. */
export const RESULT_BYTES = { default: 8000, least: 500, most: 16 * 1024 * 1024 };

/** One command, text or list of keys. The host holds several copies of it while it is judged and sent. */
export const MAX_INPUT_BYTES = 16 * 1024 * 1024;

/** Each key waits for its echo, so more would take longer than any timeout. */
export const MAX_KEYS = 1000;

/** The emulator needs two columns for a wide character. The upper bounds exceed any monitor. */
export const SCREEN = { cols: { least: 2, most: 1000 }, rows: { least: 1, most: 500 } };

/** Such a picture is 4,000 pixels each way. Models shrink a larger one until it cannot be read. */
const PICTURE = { cols: 400, rows: 200 };

/** Until a panel says otherwise. Wide enough that programs do not shorten their tables. */
export const DEFAULT_SIZE = { cols: 120, rows: 30 };

export function checkInputSize(text: string, what: string): void {
  const bytes = Buffer.byteLength(text);
  if (bytes > MAX_INPUT_BYTES) {
    throw new Error(
      `The ${what} has ${bytes} bytes; the limit is ${MAX_INPUT_BYTES}. Send it in parts, or use a file.`,
    );
  }
}

export function checkPictureSize({ cols, rows }: typeof PICTURE): void {
  if (cols > PICTURE.cols || rows > PICTURE.rows) {
    throw new Error(
      `A screen of ${cols}x${rows} is too large for a picture; the limit is ${PICTURE.cols}x${PICTURE.rows}. Pass ` +
        'smaller cols and rows, or leave out image.',
    );
  }
}
