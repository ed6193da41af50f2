import { SerializeAddon } from '@xterm/addon-serialize';
import type { IBufferCell } from '@xterm/headless';
import type { Size } from '../../backends/backend';
import { screenRows } from './screenText';
import { withoutTabs } from './tabs';
import { SCROLLBACK_ROWS, type Xterm } from './xterm';

/** InputLock the screen back into escape sequences, for a terminal that did not see the program's own. */
export class ScreenSerializer {
  private readonly addon = new SerializeAddon();

  constructor(private readonly xterm: Xterm) {
    xterm.loadAddon(this.addon);
  }

  /** Whether the program's next output can follow a picture. It cannot in the middle of a sequence. */
  get canResume(): boolean {
    return !this.xterm.insideSequence;
  }

  /** Whether the screen has had more history than it keeps. */
  get historyIsFull(): boolean {
    return this.xterm.normalRows.ybase >= SCROLLBACK_ROWS;
  }

  /** Draws history, screen, cursor and modes on an empty terminal of the same size. */
  whole(): string {
    const { xterm } = this;
    const { x, y, scrollTop, scrollBottom } = xterm.activeRows;
    let text = withoutTabs(this.addon.serialize());
    if (scrollTop > 0 || scrollBottom < xterm.rows - 1) {
      text += `\x1b[${scrollTop + 1};${scrollBottom + 1}r\x1b[${y + 1};${x + 1}H`;
    }
    if (xterm.reportsMouseAsSgr) text += '\x1b[?1006h';
    return xterm.cursorHidden ? `${text}\x1b[?25l` : text;
  }

  /** Draws, over what a terminal of `size` shows, as much of the screen as fits, keeping the cursor in view. */
  frame(size: Size): string {
    const { xterm } = this;
    const { x, y } = xterm.activeRows;
    const top = Math.max(0, y - size.rows + 1);
    const left = Math.max(0, Math.min(x, xterm.cols - 1) - size.cols + 1);
    const right = Math.min(xterm.cols, left + size.cols);
    const cell = xterm.buffer.active.getNullCell();
    let text = '\x1b[?25l\x1b[?7l';
    screenRows(xterm)
      .slice(top, top + size.rows)
      .forEach((line, row) => {
        let style = '\x1b[0m';
        text += `\x1b[${row + 1}H${style}\x1b[2K`;
        for (let col = left; col < right; col++) {
          line.getCell(col, cell);
          if (cell.getWidth() === 0 && col > left) continue;
          const next = styleOf(cell);
          if (next !== style) text += style = next;
          text += withoutTabs(cell.getChars()) || ' ';
        }
      });
    const keys = xterm.modes.applicationCursorKeysMode ? '\x1b[?1h' : '\x1b[?1l';
    const cursor = `\x1b[${y - top + 1};${x - left + 1}H${xterm.cursorHidden ? '' : '\x1b[?25h'}`;
    return `${text}\x1b[0m\x1b[?7h${keys}${cursor}`;
  }
}

function styleOf(cell: IBufferCell): string {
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
