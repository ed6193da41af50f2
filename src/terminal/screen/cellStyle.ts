import type { IBufferCell } from '@xterm/headless';

/** A cell, or the attributes that the next character will get. */
export type Style = Omit<IBufferCell, 'getWidth' | 'getChars' | 'getCode'>;

export const PLAIN = '\x1b[0m';

/** The sequence that selects this cell's colours and attributes, whatever was selected before. */
export function styleOf(cell: Style): string {
  let codes = '0';
  if (cell.isBold()) codes += ';1';
  if (cell.isDim()) codes += ';2';
  if (cell.isItalic()) codes += ';3';
  if (cell.isUnderline()) codes += ';4';
  if (cell.isBlink()) codes += ';5';
  if (cell.isInverse()) codes += ';7';
  if (cell.isInvisible()) codes += ';8';
  if (cell.isStrikethrough()) codes += ';9';
  if (cell.isOverline()) codes += ';53';
  if (!cell.isFgDefault()) codes += `;${colour(30, cell.getFgColor(), cell.isFgRGB())}`;
  if (!cell.isBgDefault()) codes += `;${colour(40, cell.getBgColor(), cell.isBgRGB())}`;
  return `\x1b[${codes}m`;
}

/** `base` is the code for black: 30 for text, and 40 for the background. */
function colour(base: number, value: number, isRgb: boolean): string {
  if (isRgb) return `${base + 8};2;${value >> 16};${(value >> 8) & 0xff};${value & 0xff}`;
  return value >= 16 ? `${base + 8};5;${value}` : String(value < 8 ? base + value : base + 52 + value);
}
