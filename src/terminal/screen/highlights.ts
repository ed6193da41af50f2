import type { IBufferCell } from '@xterm/headless';
import { screenRows, type Highlight } from './screenText';
import { withoutTabs } from './tabs';
import type { Xterm } from './xterm';

/** More than a menu and a status line need; a heat map would fill the result. */
const MAX_HIGHLIGHTS = 20;

/** Box-drawing characters and shaded blocks. */
const BORDER = /[─-╿░-▓]/g;
const TOP_OR_BOTTOM_BORDER = /[─━═]{3}|\+---/;
const BUTTON = /^(?:<.*>|\[[^\]]{2,}\])$/;

/** A background that is this many rows tall is a panel's, or that of a block of text. */
const BLOCK_ROWS = 3;

/** A list may leave a gap this wide between the highlighted columns of its selection. */
const MAX_GAP = 4;

interface Cell {
  text: string;
  background: string;
}

/** Cells of one row with one background. `end` is exclusive. */
interface Run {
  row: number;
  start: number;
  end: number;
  background: string;
}

/** Text in inverse video or on another background, without panels and borders. What looks like a selection is first. */
export function highlights(xterm: Xterm): Highlight[] {
  const grid = readCells(xterm);
  const cellsWith = new Map<string, number>();
  for (const { background } of grid.flat()) cellsWith.set(background, (cellsWith.get(background) ?? 0) + 1);
  const commonest = Math.max(...cellsWith.values());
  const isPlain = ({ background }: Run) => background === 'default' || cellsWith.get(background) === commonest;

  return grid
    .flatMap((cells, row) => {
      const runs = runsOf(cells, row).filter((run) => standsOut(grid, run, isPlain(run)));
      const joined = joinAcrossGaps(cells, runs).map((run) => withCheckboxLabel(cells, run));
      const inBorder = TOP_OR_BOTTOM_BORDER.test(textOf(cells.slice(Math.max(0, (joined[0]?.start ?? 0) - 4))));
      return joined.map((run) => {
        const text = textOf(cells.slice(run.start, run.end)).replace(BORDER, ' ').trim();
        // The signs that it is something other than a selection, the surest first.
        const signs = [
          row === 0 || row === grid.length - 1,
          blockAround(grid, run).length >= BLOCK_ROWS,
          inBorder,
          BUTTON.test(text),
          row !== xterm.activeRows.y,
          runs.some(({ background }) => background !== run.background),
        ];
        const rank = signs.reduce((sum, sign) => sum * 2 + Number(sign), 0);
        return { row: row + 1, col: run.start + 1, text, rank, cells: cellsWith.get(run.background)! };
      });
    })
    .filter(({ text }) => text !== '')
    .sort((a, b) => a.rank - b.rank || a.cells - b.cells)
    .slice(0, MAX_HIGHLIGHTS)
    .map(({ row, col, text }) => ({ row, col, text }));
}

function readCells(xterm: Xterm): Cell[][] {
  const cell = xterm.buffer.active.getNullCell();
  return screenRows(xterm).map((line) =>
    Array.from({ length: xterm.cols }, (_, col) => {
      line.getCell(col, cell);
      return { text: cell.getWidth() > 0 ? cell.getChars() || ' ' : '', background: backgroundOf(cell) };
    }),
  );
}

function backgroundOf(cell: IBufferCell): string {
  if (cell.isInverse()) return 'inverse';
  return cell.isBgDefault() ? 'default' : `${cell.getBgColorMode()}:${cell.getBgColor()}`;
}

function runsOf(cells: Cell[], row: number): Run[] {
  const runs: Run[] = [];
  cells.forEach(({ background }, col) => {
    if (runs.at(-1)?.background === background) runs.at(-1)!.end++;
    else runs.push({ row, start: col, end: col + 1, background });
  });
  return runs;
}

/** The screen's own background stands out only as a single row inside a panel. */
function standsOut(grid: Cell[][], run: Run, isPlain: boolean): boolean {
  const cells = grid[run.row]!;
  const block = blockAround(grid, run);
  if (isPlain) {
    const around = [
      cells[run.start - 1],
      cells[run.end],
      grid[run.row - 1]?.[run.start],
      grid[run.row + 1]?.[run.start],
    ];
    if (block.length > 1 || !around.every((cell) => cell && cell.background === around[0]!.background)) return false;
  }
  if (textOf(cells.slice(run.start, run.end)).trim() === '') return isCheckbox(cells, run);
  const isPanel = block.length >= BLOCK_ROWS && block.some((text) => TOP_OR_BOTTOM_BORDER.test(text));
  return !isPanel;
}

/** The text of the rows above and below that have the run's background at both of its ends, and of its own. */
function blockAround(grid: Cell[][], { row, start, end, background }: Run): string[] {
  const isAlike = (y: number) => [start, end - 1].every((col) => grid[y]?.[col]!.background === background);
  let [top, bottom] = [row, row];
  while (isAlike(top - 1)) top--;
  while (isAlike(bottom + 1)) bottom++;
  return grid.slice(top, bottom + 1).map((cells) => textOf(cells.slice(Math.max(0, start - 3), end + 3)));
}

function joinAcrossGaps(cells: Cell[], runs: Run[]): Run[] {
  const joined: Run[] = [];
  for (const run of runs) {
    const last = joined.at(-1);
    const gap = last?.background === run.background ? textOf(cells.slice(last.end, run.start)) : undefined;
    if (last && gap !== undefined && gap.length <= MAX_GAP && gap.trim() === '') last.end = run.end;
    else joined.push({ ...run });
  }
  return joined;
}

function isCheckbox(cells: Cell[], { start, end }: Run): boolean {
  return start > 0 && /^(?:\[.\]|\(.\))$/.test(textOf(cells.slice(start - 1, end + 1)));
}

/** A checklist highlights only the inside of a box, which says nothing without the label after it. */
function withCheckboxLabel(cells: Cell[], run: Run): Run {
  if (!isCheckbox(cells, run)) return run;
  const border = cells.findIndex(({ text }, col) => col > run.end && text.search(BORDER) >= 0);
  return { ...run, start: run.start - 1, end: border < 0 ? cells.length : border };
}

function textOf(cells: Cell[]): string {
  return withoutTabs(cells.map(({ text }) => text).join(''));
}
