/**
 * An emulator turns a tab into a cursor move, which would make spaces of a Makefile's tabs. So the cells that a tab
 * skips are filled with control characters, which no program can print. Erasing, overwriting and rewrapping then
 * treat them as they treat text.
 */
import type { Row } from './xterm';

const TAB_START = 0x09;
const TAB_FILL = 0x1f;
/** A tab at the right margin moves nowhere, so it rides on the cell before it. */
const TAB_WITHOUT_WIDTH = 0x1e;

/** Records a tab that moved the cursor from one column to another, unless it only passed over text. */
export function markTab(row: Row, from: number, to: number): void {
  if (from < row.getTrimmedLength()) return;
  for (let col = from; col < to; col++) row.addCodepointToCell(col, col === from ? TAB_START : TAB_FILL, 1);
  if (from === to && from > 0) {
    const col = row.getWidth(from - 1) === 0 && !row.hasContent(from - 1) ? from - 2 : from - 1;
    if (row.hasContent(col)) row.addCodepointToCell(col, TAB_WITHOUT_WIDTH, 0);
  }
}

/** Whether text read from cells needs `withTabs`. */
export function holdsTabMarks(cells: string): boolean {
  return /[\x1e\x1f]/.test(cells);
}

/** Text read from cells, with its tabs as the program wrote them. */
export function withTabs(cells: string): string {
  return cells
    .replace(/\t\x1f+/g, '\t')
    .replaceAll('\x1e', '\t')
    .replaceAll('\x1f', ' ');
}

/** Text read from cells, as it looks on the screen. */
export function withoutTabs(cells: string): string {
  return cells.replace(/[\t\x1f]/g, ' ').replaceAll('\x1e', '');
}
