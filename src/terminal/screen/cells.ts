import type { IBufferCell } from '@xterm/headless';
import { COLOURS, type Theme } from '../../text/colours';
import { PALETTE } from './palette';
import { screenRows } from './screenText';
import { withoutTabs } from './tabs';
import type { Xterm } from './xterm';

/** One character as it is to be drawn. Inverse video, dimming and the cursor are already in its colours. */
export interface Cell {
  text: string;
  /** In columns. */
  width: number;
  /** As 0xRRGGBB. */
  foreground: number;
  background: number;
  bold: boolean;
  italic: boolean;
  underline: boolean;
  strikethrough: boolean;
  overline: boolean;
}

/** The screen's rows, each of which fills its width. */
export function cellsOf(xterm: Xterm, theme: Theme): Cell[][] {
  const { cursorX, cursorY } = xterm.buffer.active;
  const cursorColumn = Math.min(cursorX, xterm.cols - 1);
  return screenRows(xterm).map((line, row) => {
    const cells: Cell[] = [];
    for (let column = 0; column < xterm.cols;) {
      const cell = line.getCell(column)!;
      const width = Math.min(Math.max(1, cell.getWidth()), xterm.cols - column);
      const hasCursor =
        !xterm.cursorHidden && row === cursorY && cursorColumn >= column && cursorColumn < column + width;
      const isShown = !cell.isInvisible();
      cells.push({
        text: isShown ? withoutTabs(cell.getChars()).trim() : '',
        width,
        ...coloursOf(cell, theme, hasCursor),
        bold: !!cell.isBold(),
        italic: !!cell.isItalic(),
        underline: isShown && !!cell.isUnderline(),
        strikethrough: isShown && !!cell.isStrikethrough(),
        overline: isShown && !!cell.isOverline(),
      });
      column += width;
    }
    return cells;
  });
}

function coloursOf(cell: IBufferCell, theme: Theme, hasCursor: boolean): Pick<Cell, 'foreground' | 'background'> {
  const colours = COLOURS[theme];
  const indexed = (index: number) => parseInt(colours.ansi[index] ?? PALETTE[index]!, 16);
  let [foreground, background] = [parseInt(colours.foreground, 16), parseInt(colours.background, 16)];
  const [text, behind] = [cell.getFgColor(), cell.getBgColor()];
  // As in the panel, bold text takes the bright form of the first eight colours.
  if (!cell.isFgDefault()) foreground = cell.isFgRGB() ? text : indexed(text < 8 && cell.isBold() ? text + 8 : text);
  if (!cell.isBgDefault()) background = cell.isBgRGB() ? behind : indexed(behind);
  if (!!cell.isInverse() !== hasCursor) [foreground, background] = [background, foreground];
  if (cell.isDim()) foreground = ((foreground & 0xfefefe) + (background & 0xfefefe)) >> 1;
  return { foreground, background };
}
