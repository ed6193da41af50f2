import type { Size } from '../../backends/backend';
import type { Screen } from './screen';
import type { Highlight } from './screenText';

export interface ScreenSnapshot {
  text: string;
  size: Size;
  /** Counted from 1. */
  cursor: { row: number; col: number; visible: boolean };
  highlights: Highlight[];
}

export function snapshotOf(screen: Screen): ScreenSnapshot {
  const { size, cursor, modes } = screen;
  return {
    text: screen.text(),
    size,
    cursor: { row: cursor.row + 1, col: Math.min(cursor.col + 1, size.cols), visible: !modes.cursorHidden },
    highlights: screen.highlights(),
  };
}
