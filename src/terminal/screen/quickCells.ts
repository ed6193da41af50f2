/**
 * Quicker ways to do the three things that the emulator spends a flood on: printing ASCII, erasing, and reading a row
 * back. xterm.js makes several calls for each cell, where these make one pass over the row's words. Each takes only
 * the common case and leaves the rest to xterm.js, and a property test holds them to its result.
 */

/** A row, as xterm.js keeps it. */
export interface Cells {
  readonly length: number;
  readonly _data: Uint32Array;
  getTrimmedLength(): number;
  getWidth(col: number): number;
}

export interface Attributes {
  readonly fg: number;
  readonly bg: number;
}

/** A cell is three words: its content, and two of attributes. */
const CELL_WORDS = 3;
/** In the content, the width lies above the code point and a flag for combined characters. */
const NARROW = 1 << 22;
/** In the second word of attributes: there are more, such as a link, in a table beside the row. */
const HAS_EXTENDED = 0x10000000;

const SPACE = 0x20;
const TILDE = 0x7e;

let bytes = Buffer.allocUnsafeSlow(0);

/** Writes a run of printable ASCII at `col`. Returns false, having done nothing, for any other case. */
export function printAscii(row: Cells, col: number, codes: Uint32Array, start: number, end: number, pen: Attributes) {
  const endCol = col + end - start;
  if (endCol > row.length || !isSimple(row, col, endCol, pen)) return false;
  for (let index = start; index < end; index++) if (codes[index]! > TILDE || codes[index]! < SPACE) return false;
  const words = row._data;
  const { fg, bg } = pen;
  for (let index = start, at = col * CELL_WORDS; index < end; index++, at += CELL_WORDS) {
    words[at] = codes[index]! | NARROW;
    words[at + 1] = fg;
    words[at + 2] = bg;
  }
  return true;
}

/** Empties the cells from `col` up to `endCol`. Returns false, having done nothing, unless that is simple. */
export function eraseCells(row: Cells, col: number, endCol: number, pen: Attributes): boolean {
  if (endCol > row.length || !isSimple(row, col, endCol, pen)) return false;
  const words = row._data;
  const { fg, bg } = pen;
  for (let at = col * CELL_WORDS, end = endCol * CELL_WORDS; at < end; at += CELL_WORDS) {
    words[at] = NARROW;
    words[at + 1] = fg;
    words[at + 2] = bg;
  }
  return true;
}

/** A row's text from `col` on, without the empty cells at its end, if it is all printable ASCII. */
export function asciiText(row: Cells, col: number): string | undefined {
  const words = row._data;
  const length = row.getTrimmedLength() - col;
  if (length > bytes.length) bytes = Buffer.allocUnsafeSlow(row.length);
  const text = bytes;
  for (let index = 0; index < length; index++) {
    const code = words[(col + index) * CELL_WORDS]! - NARROW || SPACE;
    if (code < SPACE || code > TILDE) return undefined;
    text[index] = code;
  }
  return length > 0 ? text.toString('latin1', 0, length) : '';
}

/** Whether the cells can be written with no wide character cut in two at either end, and no extended attributes. */
function isSimple(row: Cells, col: number, endCol: number, pen: Attributes): boolean {
  return (
    col < endCol &&
    (pen.bg & HAS_EXTENDED) === 0 &&
    (col === 0 || row.getWidth(col - 1) !== 2) &&
    row.getWidth(endCol - 1) !== 2 &&
    (endCol === row.length || row.getWidth(endCol) !== 0)
  );
}
