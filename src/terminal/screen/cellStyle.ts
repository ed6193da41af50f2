import type { IBufferCell } from '@xterm/headless';

export const PLAIN = '\x1b[0m';

/** The sequence that selects this cell's colours and attributes, whatever was selected before. */
export function styleOf(cell: IBufferCell): string {
  let codes = '0';
  if (cell.isBold()) codes += ';1';
  if (cell.isDim()) codes += ';2';
  if (cell.isItalic()) codes += ';3';
  if (cell.isUnderline()) codes += ';4';
  if (cell.isInverse()) codes += ';7';
  if (cell.isInvisible()) codes += ';8';
  if (!cell.isFgDefault()) codes += `;38;${colour(cell.getFgColor(), cell.isFgRGB())}`;
  if (!cell.isBgDefault()) codes += `;48;${colour(cell.getBgColor(), cell.isBgRGB())}`;
  return `\x1b[${codes}m`;
}

function colour(value: number, isRgb: boolean): string {
  return isRgb ? `2;${value >> 16};${(value >> 8) & 0xff};${value & 0xff}` : `5;${value}`;
}
