import type { Row, Rows, Xterm } from './xterm';

/**
 * A place in the normal screen's text that can be found again after the rows were rewrapped. The emulator keeps only
 * row and column, which then point at other text.
 */
export class Anchor {
  private readonly lineStart: ReturnType<Rows['addMarker']>;
  /** Cells from the start of the unwrapped line. */
  private readonly offset: number;

  constructor(
    private readonly xterm: Xterm,
    index: number,
    col: number,
  ) {
    const { lines } = xterm.normalRows;
    this.offset = col;
    while (index > 0 && lines.get(index)!.isWrapped) {
      this.offset += this.cellsBefore(lines.get(index)!, lines.get(--index)!);
    }
    this.lineStart = xterm.normalRows.addMarker(index);
  }

  /** Where the place is now, as a row index that counts history, and a column. */
  release(): { index: number; col: number } {
    const rows = this.xterm.normalRows;
    let index = this.lineStart.line < 0 ? rows.ybase + rows.y : this.lineStart.line;
    let col = this.offset;
    this.lineStart.dispose();
    for (; index + 1 < rows.lines.length && rows.lines.get(index + 1)!.isWrapped; index++) {
      const cells = this.cellsBefore(rows.lines.get(index + 1)!, rows.lines.get(index)!);
      if (col < cells) break;
      col -= cells;
    }
    return { index, col: Math.min(col, this.xterm.cols) };
  }

  /** A wide character that does not fit leaves the last cell of the row before it unused. */
  private cellsBefore(wrapped: Row, row: Row): number {
    const last = this.xterm.cols - 1;
    const unused = wrapped.getWidth(0) === 2 && !row.hasContent(last) && row.getWidth(last) === 1;
    return unused ? last : last + 1;
  }
}
