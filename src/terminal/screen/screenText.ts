import type { IBufferCell, IBufferLine } from '@xterm/headless';
import { cut, jsonBytes } from '../../text/budget';
import { withoutTabs } from './tabs';
import type { Xterm } from './xterm';

/** Text that stands out from the screen's background. Row and column count from 1. */
export interface Highlight {
  row: number;
  col: number;
  text: string;
}

/** More than a menu and a status line need; a heat map would fill the result. */
const MAX_HIGHLIGHTS = 20;

export function screenRows(xterm: Xterm): IBufferLine[] {
  const buffer = xterm.buffer.active;
  return Array.from({ length: xterm.rows }, (_, row) => buffer.getLine(buffer.baseY + row)!);
}

/** The screen's text without the blanks at the ends of rows and at the bottom. */
export function screenText(xterm: Xterm): string {
  return screenRows(xterm)
    .map((row) => withoutTabs(row.translateToString(true, 0, xterm.cols)).trimEnd())
    .join('\n')
    .trimEnd();
}

/** Runs of text in inverse video or on a background other than the commonest, rarest background first. */
export function highlights(xterm: Xterm): Highlight[] {
  const runs: (Highlight & { background: string })[] = [];
  const cellsWith = new Map<string, number>();
  const cell = xterm.buffer.active.getNullCell();
  screenRows(xterm).forEach((line, row) => {
    for (let col = 0; col < xterm.cols; col++) {
      line.getCell(col, cell);
      const background = backgroundOf(cell);
      cellsWith.set(background, (cellsWith.get(background) ?? 0) + 1);
      if (col === 0 || runs.at(-1)!.background !== background) {
        runs.push({ row: row + 1, col: col + 1, text: '', background });
      }
      if (cell.getWidth() > 0) runs.at(-1)!.text += cell.getChars() || ' ';
    }
  });
  const commonest = Math.max(...cellsWith.values());
  return runs
    .map((run) => ({ ...run, text: withoutTabs(run.text).trim(), cells: cellsWith.get(run.background)! }))
    .filter(({ text, cells, background }) => text !== '' && cells < commonest && background !== 'default')
    .sort((a, b) => a.cells - b.cells)
    .slice(0, MAX_HIGHLIGHTS)
    .map(({ row, col, text }) => ({ row, col, text }));
}

function backgroundOf(cell: IBufferCell): string {
  if (cell.isInverse()) return 'inverse';
  return cell.isBgDefault() ? 'default' : `${cell.getBgColorMode()}:${cell.getBgColor()}`;
}

export function fitScreen(text: string, bytes: number): string {
  const notice = '\n[screen cut: raise maxBytes]';
  return jsonBytes(text) <= bytes ? text : cut(text, bytes - jsonBytes(notice)) + notice;
}
