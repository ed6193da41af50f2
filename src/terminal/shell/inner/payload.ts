/** Any bytes, in a form that passes unchanged through terminal drivers, ssh, docker and tmux. */

/** Under the 1,023 bytes that a line may have on macOS. */
const LINE_CHARACTERS = 900;

/** sh that reads such lines up to an empty one, and prints their bytes. It passes over lines that are not ours. */
export const receiveLoop = (otherCases = '') =>
  `while read -r l&&[ "$l" ];do case $l in \\#*)printf "\${l#?}";;${otherCases}esac;done`;

/**
 * Bytes as a format for printf. It is one word with nothing in it that a shell acts on, so if the connection drops and
 * the rest reaches an outer shell, no part of a command can run there.
 */
export function escapeBytes(bytes: Buffer): string {
  return bytes
    .toString('latin1')
    .replace(/[^\w.,:=]/g, (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`);
}

export function encodePayload(bytes: Buffer): Buffer {
  const text = escapeBytes(bytes);
  const lines = [];
  for (let start = 0, end; start < text.length; start = end) {
    end = start + LINE_CHARACTERS;
    const splitEscape = text.slice(end - 3, end).indexOf('\\');
    if (splitEscape >= 0) end -= 3 - splitEscape;
    lines.push(`#${text.slice(start, end)}\n`);
  }
  return Buffer.from(`${lines.join('')}\n`, 'latin1');
}

/** For a reader of a single line. Undefined if the bytes need more. */
export function encodeLine(bytes: Buffer): Buffer | undefined {
  const text = bytes.length <= LINE_CHARACTERS ? escapeBytes(bytes) : undefined;
  return text !== undefined && text.length <= LINE_CHARACTERS ? Buffer.from(`#${text}\n`, 'latin1') : undefined;
}

/** What such a reader is sent instead. The loop passes over it, and in any shell it does nothing. */
export const DOES_NOT_FIT = Buffer.from(':\n');
