/**
 * Finds the drawings of a status line that a later one in the same chunk replaces, so that the emulator can skip them.
 * Such output is text, a way back to the start of the row, text, the same way back, and so on.
 */
import { isPrintableAscii } from './plainLines';

const LF = 0x0a;
const CR = 0x0d;
const ESC = 0x1b;
const SPACE = 0x20;
const DEL = 0x7f;
const BRACKET = 0x5b;
const COLOUR = 0x6d;

const HOME = String.raw`(?:\r|\x1b\[1?G)`;
/** Up a row and down again, or the reverse. Only the first in a series can scroll, or stop at the top. */
const BOUNCE = String.raw`(?:\x1b\[1?A\r+\n|\r+\n(?:\x1b\[2K)?\x1b\[1?A)`;
const WAY_BACK = new RegExp(
  String.raw`^(\x1b\[0?K)?(?:${BOUNCE}${HOME}*|${HOME}+|(?=\x1b\[2K${HOME}))(\x1b\[[02]?K${HOME}*)?$`,
);

/** Longer than any way back. */
const MAX_WAY_BYTES = 32;

/** Bytes that draw nothing which lasts. */
export interface Overdrawn {
  start: number;
  end: number;
  /** Whether they may hold colours, which still count. */
  coloured: boolean;
}

/**
 * The first drawing of a series is left, since it may start anywhere, and so are the last two, so that the row is seen
 * to be redrawn. The result holds for an emulator that is at rest at each `start`, with no scroll region or insert mode.
 */
export function findOverdrawn(data: Buffer, cols: number): Overdrawn[] {
  const { length } = data;
  const words = new DataView(data.buffer, data.byteOffset, length);
  const found: Overdrawn[] = [];
  // The series so far: its way back, where its second drawing and its last two start, and how many follow the first.
  let [wayStart, wayLength, second, lastButOne, last, count, lastWidth] = [0, 0, 0, 0, 0, 0, 0];
  let colourAt = -1;
  let way: 'erases' | 'overwrites' | 'other' = 'other';

  for (let at = 0; at < length;) {
    const textStart = at;
    let width = 0;
    let isAscii = true;
    while (at < length) {
      for (; at + 4 <= length && isPrintableAscii(words.getInt32(at, true)); at += 4) width += 4;
      const byte = at < length ? data[at]! : 0;
      if (byte >= SPACE && byte < DEL) width++;
      else if (byte > DEL && !(byte === 0xc2 && data[at + 1]! < 0xa0)) {
        // At most two columns, counted at the character's first byte.
        if (byte >= 0xc0) width += 2;
        isAscii = false;
      } else {
        const final = byte === ESC ? finalOfSequence(data, at) : -1;
        if (final < 0 || data[final] !== COLOUR) break;
        colourAt = at = final;
      }
      at++;
    }

    const textEnd = at;
    while (at < length) {
      const final = data[at] === ESC ? finalOfSequence(data, at) : -1;
      if (data[at] === CR || data[at] === LF) at++;
      else if (final >= 0 && data[final] !== COLOUR) at = final + 1;
      else break;
    }

    let goesOn = width > 0 && width < cols && at > textEnd && at - textEnd === wayLength;
    for (let index = 0; goesOn && index < wayLength; index++) goesOn = data[textEnd + index] === data[wayStart + index];
    if (goesOn && count === 0) way = kindOfWay(data, textEnd, at);
    // With nothing erased, a drawing hides only one that is no longer.
    goesOn &&= way === 'erases' || (way === 'overwrites' && isAscii && width >= lastWidth);
    if (goesOn) {
      lastButOne = last;
      last = textStart;
      lastWidth = width;
      count++;
    }
    if (count > 2 && (!goesOn || at === length)) {
      found.push({ start: second, end: lastButOne, coloured: colourAt >= second });
    }
    if (goesOn) continue;
    wayStart = textEnd;
    wayLength = at - textEnd;
    second = at;
    count = lastWidth = 0;
    // Some other control, which no series can span.
    if (at === textEnd) at++;
  }
  return found;
}

/** The index of the letter that ends the control sequence at `at`, or -1 if it is not a whole and simple one. */
function finalOfSequence(data: Buffer, at: number): number {
  if (at + 2 >= data.length || data[at + 1] !== BRACKET) return -1;
  for (let index = at + 2; index < data.length; index++) {
    const byte = data[index]!;
    if (byte < 0x30 || byte > 0x3b) return byte >= 0x40 && byte < DEL ? index : -1;
  }
  return -1;
}

function kindOfWay(data: Buffer, start: number, end: number): 'erases' | 'overwrites' | 'other' {
  const isLineEnd = end - start === 2 && data[start + 1] === LF;
  const match = isLineEnd || end - start > MAX_WAY_BYTES ? null : WAY_BACK.exec(data.toString('latin1', start, end));
  if (!match) return 'other';
  return match[1] || match[2] ? 'erases' : 'overwrites';
}
