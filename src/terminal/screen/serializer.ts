import { SerializeAddon } from '@xterm/addon-serialize';
import type { Size } from '../../backends/backend';
import { PLAIN, styleOf } from './cellStyle';
import { rewrap, type Layout } from './rewrap';
import { screenRows } from './screenText';
import { withoutTabs } from './tabs';
import { SCROLLBACK_ROWS, type Xterm } from './xterm';

/** Turns the screen back into escape sequences, for a terminal that did not see the program's own. */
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

  /** Like `whole`, for a normal screen and a terminal of another size. `heading` goes before the history. */
  wholeRewrapped(size: Size, heading: string): string {
    const layout = rewrap(this.xterm, size, 0);
    // A row that goes on is full, so the terminal wraps it by itself, and knows the rows for one line.
    const rows = layout.rows.map(({ text, continues }, index) => (continues || index === 0 ? text : `\r\n${text}`));
    const up = layout.rows.length - 1 - layout.cursor.row;
    const cursor = `${up > 0 ? `\x1b[${up}A` : ''}\x1b[${layout.cursor.column + 1}G`;
    return heading + rows.join('') + PLAIN + cursor + this.inputModes;
  }

  /** The cursor's column and the width of its line, which may take several rows. */
  get cursorLine(): { column: number; width: number } {
    const { cols, buffer } = this.xterm;
    const { baseY, cursorY, cursorX } = buffer.active;
    const rowAt = (offset: number) => buffer.active.getLine(baseY + cursorY + offset);
    const takesSeveral = rowAt(0)!.isWrapped || (cursorY < this.xterm.rows - 1 && rowAt(1)!.isWrapped);
    const beyondText = (x: number) => rowAt(0)!.translateToString(true, x).trim() === '';
    let width = cursorX;
    while (width < cols && !beyondText(width)) width++;
    return { column: cursorX, width: takesSeveral ? Infinity : width };
  }

  /** Draws, over what a terminal of `size` shows, as much of the screen as fits, keeping the cursor in view. */
  frame(size: Size): string {
    const { xterm } = this;
    const { type, baseY } = xterm.buffer.active;
    if (type === 'normal' && size.cols !== xterm.cols) return this.rewrappedFrame(rewrap(xterm, size, baseY), size);
    const { x, y } = xterm.activeRows;
    const top = Math.max(0, y - size.rows + 1);
    const left = Math.max(0, Math.min(x, xterm.cols - 1) - size.cols + 1);
    const right = Math.min(xterm.cols, left + size.cols);
    const cell = xterm.buffer.active.getNullCell();
    let text = '\x1b[?25l\x1b[?7l';
    screenRows(xterm)
      .slice(top, top + size.rows)
      .forEach((line, row) => {
        let style = PLAIN;
        text += `\x1b[${row + 1}H${style}\x1b[2K`;
        for (let col = left; col < right; col++) {
          line.getCell(col, cell);
          if (cell.getWidth() === 0 && col > left) continue;
          const next = styleOf(cell);
          if (next !== style) text += style = next;
          text += withoutTabs(cell.getChars()) || ' ';
        }
      });
    return `${text}${PLAIN}\x1b[?7h\x1b[${y - top + 1};${x - left + 1}H${this.inputModes}`;
  }

  private rewrappedFrame({ rows, cursor }: Layout, size: Size): string {
    const top = Math.max(0, rows.length - size.rows);
    let text = '\x1b[?25l';
    for (let row = 0; row < size.rows; row++) text += `\x1b[${row + 1}H${PLAIN}\x1b[2K${rows[top + row]?.text ?? ''}`;
    return `${text}${PLAIN}\x1b[${cursor.row - top + 1};${cursor.column + 1}H${this.inputModes}`;
  }

  /** What a person needs in order to type: the cursor, and the modes that change what arrows and a paste send. */
  private get inputModes(): string {
    const { modes, cursorHidden } = this.xterm;
    const set = (mode: number, on: boolean) => `\x1b[?${mode}${on ? 'h' : 'l'}`;
    return set(1, modes.applicationCursorKeysMode) + set(2004, modes.bracketedPasteMode) + set(25, !cursorHidden);
  }
}
