/** Lays the normal screen and its history out again, for a view of another size. */
import type { IBufferLine } from '@xterm/headless';
import type { Size } from '../../backends/backend';
import { PLAIN, styleOf } from './cellStyle';
import { withoutTabs } from './tabs';
import type { Xterm } from './xterm';

interface Row {
  /** With its escape sequences. */
  text: string;
  width: number;
  /** Whether it is the rest of the row before it. */
  continues: boolean;
}

export interface Layout {
  /** The last of them is the view's last row, unless they do not fill it. */
  rows: Row[];
  cursor: { row: number; column: number };
}

/** `firstRow` counts from the start of the history. Rows below the cursor are left out if they would push it from view. */
export function rewrap(xterm: Xterm, view: Size, firstRow: number): Layout {
  const buffer = xterm.buffer.active;
  const cursorRow = buffer.baseY + buffer.cursorY;
  let lastRow = buffer.length - 1;
  while (lastRow > cursorRow && contentEnd(buffer.getLine(lastRow)!, xterm.cols, false) === 0) lastRow--;

  const rows: Row[] = [];
  let row!: Row;
  let style = PLAIN;
  let cursor = { row: 0, column: 0 };
  const cell = buffer.getNullCell();
  const startRow = (continues: boolean) => {
    if (style !== PLAIN) row.text += style = PLAIN;
    rows.push((row = { text: '', width: 0, continues }));
  };

  for (let y = firstRow; y <= lastRow; y++) {
    const line = buffer.getLine(y)!;
    if (!line.isWrapped || y === firstRow) startRow(false);
    const goesOn = buffer.getLine(y + 1)?.isWrapped === true && y < lastRow;
    const end = Math.max(contentEnd(line, xterm.cols, goesOn), y === cursorRow ? buffer.cursorX : 0);
    for (let x = 0; x < end; x++) {
      line.getCell(x, cell);
      if (cell.getWidth() === 0) continue;
      if (row.width + cell.getWidth() > view.cols) startRow(true);
      if (y === cursorRow && x === buffer.cursorX) cursor = { row: rows.length - 1, column: row.width };
      const next = styleOf(cell);
      if (next !== style) row.text += style = next;
      row.text += withoutTabs(cell.getChars()) || ' ';
      row.width += cell.getWidth();
    }
    if (y === cursorRow && buffer.cursorX === end) {
      // The space makes the view wrap, which it does only when something is printed.
      if (row.width === view.cols) {
        startRow(true);
        row.text = ' ';
      }
      cursor = { row: rows.length - 1, column: row.width };
    }
  }
  row.text += PLAIN;
  return { rows: rows.slice(0, cursor.row + view.rows), cursor };
}

/** The column after the last cell that shows anything. Spaces count in a row whose line goes on in the next. */
function contentEnd(line: IBufferLine, cols: number, goesOn: boolean): number {
  for (let end = cols; end > 0; end--) {
    const cell = line.getCell(end - 1)!;
    const text = goesOn ? cell.getChars() : cell.getChars().trim();
    if (text !== '' || cell.getWidth() === 0 || !cell.isBgDefault() || cell.isInverse()) return end;
  }
  return 0;
}
