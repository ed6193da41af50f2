const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const ESC = 0x1b;
const SPACE = 0x20;
const DEL = 0x7f;

/** Whole lines that hold only text and colours, so that their transcript is known without an emulator. */
export interface PlainLines {
  /** As the program wrote them. */
  raw: Buffer;
  /** Without colours and carriage returns. */
  text: Buffer;
  count: number;
  /** Where in `raw` the colour sequences that are still in force at its end begin, or -1 if it has none. */
  styleFrom: number;
}

/**
 * Takes the plain lines at the start of valid UTF-8, and writes their text to `text`, which is at least as long.
 * `stopped` says that what follows them is not plain.
 */
export function scanPlainLines(data: Buffer, text: Buffer): { lines: PlainLines; stopped: boolean } {
  const { length } = data;
  const source = new DataView(data.buffer, data.byteOffset, length);
  const target = new DataView(text.buffer, text.byteOffset, length);
  const lines = { rawEnd: 0, textEnd: 0, count: 0, styleFrom: -1 };
  let styleFrom = -1;
  let written = 0;
  let at = 0;
  let stopped = false;

  while (!stopped) {
    for (let word; at + 4 <= length && isPrintableAscii((word = source.getInt32(at, true))); at += 4, written += 4) {
      target.setInt32(written, word, true);
    }
    for (let byte; at < length && (byte = data[at]!) >= SPACE && byte < DEL; at++) text[written++] = byte;
    if (at === length) break;
    const byte = data[at]!;
    if (byte === TAB || (byte > DEL && !startsInvisibleCharacter(data, at))) {
      text[written++] = byte;
      at++;
    } else if (byte === CR) {
      while (++at < length && data[at] === CR);
      if (at === length) break;
      stopped = data[at++] !== LF;
      if (stopped) break;
      text[written++] = LF;
      lines.rawEnd = at;
      lines.textEnd = written;
      lines.styleFrom = styleFrom;
      lines.count++;
    } else if (byte === ESC) {
      let end = at + 2;
      while (end < length && data[end]! >= 0x30 && data[end]! <= 0x3b) end++;
      if (end >= length) break;
      const withoutEffect = end === at + 2 || (end === at + 3 && data[at + 2] === 0x30);
      // Besides colours, compilers and grep send "erase to the end of the line" where there is nothing to erase.
      stopped = data[at + 1] !== 0x5b || !(data[end] === 0x6d || (data[end] === 0x4b && withoutEffect));
      if (data[end] === 0x6d && (withoutEffect || styleFrom < 0)) styleFrom = at;
      at = end + 1;
    } else {
      stopped = true;
    }
  }
  return {
    lines: {
      raw: data.subarray(0, lines.rawEnd),
      text: text.subarray(0, lines.textEnd),
      count: lines.count,
      styleFrom: lines.styleFrom,
    },
    stopped,
  };
}

/** Tests four bytes at once. One that is below a space or above a tilde sets its top bit in one of the two sums. */
export function isPrintableAscii(word: number): boolean {
  return (((word - 0x20202020) | (word + 0x01010101)) & 0x80808080) === 0;
}

/** The C1 controls and the byte-order mark, which the emulator acts on or drops. */
function startsInvisibleCharacter(data: Buffer, at: number): boolean {
  if (data[at] === 0xc2) return data[at + 1]! < 0xa0;
  return data[at] === 0xef && data[at + 1] === 0xbb && data[at + 2] === 0xbf;
}

/** The sequences that leave an emulator with the colours that `raw` would, from an offset on. */
export function styleAfter(raw: Buffer, from: number): string {
  const text = raw.toString('latin1', from);
  const lastReset = Math.max(0, text.lastIndexOf('\x1b[0m'), text.lastIndexOf('\x1b[m'));
  return (
    text
      .slice(lastReset)
      .match(/\x1b\[[\d:;]*m/g)
      ?.join('') ?? ''
  );
}
