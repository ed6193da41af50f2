const ESCAPE = /\\(?:[xX]([\da-fA-F]{1,2})|u([\da-fA-F]{1,4})|U([\da-fA-F]{1,8})|([0-7]{1,3})|([^]))/y;
const NAMED: Record<string, string> = { a: '\x07', b: '\b', e: '\x1b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
const MAX_CODE_POINT = 0x10ffff;

/** Reads the C-style escape whose backslash is at `start`, as `$'...'` and fish's bare words have them. */
export function readEscape(source: string, start: number): { text: string; end: number } {
  ESCAPE.lastIndex = start;
  const match = ESCAPE.exec(source);
  if (!match) return { text: '', end: start + 1 };
  const [, byte, short, long, octal, other] = match;
  const end = ESCAPE.lastIndex;
  if (other !== undefined) return { text: NAMED[other] ?? other, end };
  const code = octal ? parseInt(octal, 8) : parseInt(byte ?? short ?? long ?? '', 16);
  return { text: String.fromCodePoint(Math.min(code, MAX_CODE_POINT)), end };
}
