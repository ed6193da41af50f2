import type { Size } from '../../backends/backend';
import type { Transcript } from './transcript';
import { Anchor } from './anchor';
import { CoveredRows } from './coveredRows';
import { Frames } from './frames';
import { asciiText } from './quickCells';
import { holdsTabMarks, markTab, withTabs } from './tabs';
import { SCROLLBACK_ROWS, type Row, type Xterm } from './xterm';

/** A longer line continues as a new one, so that output with no line feed in it falls under the retention limit. */
const MAX_LINE_CHARACTERS = 1024 * 1024;

/** The lines that are still on the screen, or in a frame, where the program can redraw them. They follow the transcript's. */
export interface LiveLines {
  lines: string[];
  /** Whether the last line still lacks its line feed. */
  open: boolean;
  /** Which line holds the cursor. Equal to `lines.length` when it is on an empty row below them. */
  cursorLine: number;
  /** Whether, since these lines were taken, the program went back in the last row that it printed and drew over it. */
  wasRewritten: () => boolean;
}

/** A line whose rows are being joined. */
interface JoinedLine {
  cells: string;
  redrawn: boolean;
  tabs: boolean;
  /** After a resize, the row that starts with the last of these cells and goes on with new ones. */
  resumesIn?: Row;
}

/** The value in `copiedUpTo` for a row with nothing left to copy. */
const WHOLE_ROW = Infinity;

/**
 * Copies the normal screen into the transcript, each line once and in its last form. A row is copied when it scrolls
 * away, is cleared, or is sealed. Nothing on the alternate screen is copied.
 */
export class TranscriptWriter {
  /** The first rows of a wrapped line whose other rows are still on the screen. */
  private carried: JoinedLine | undefined;
  /** For rows that were sealed, the column from which they hold anything new. */
  private readonly copiedUpTo = new Map<Row, number>();
  /** Rows that were printed over. Their trailing spaces only hide older text. */
  private readonly redrawn = new Set<Row>();
  private readonly covered = new CoveredRows();
  /** Where printing last stopped, and how often it has gone back in that row. */
  private printEnd: { row?: Row; col: number; rewrites: number } = { col: 0, rewrites: 0 };
  private printStartY = 0;
  /** The blank rows above the first text on a cleared screen are not lines that the program wrote. */
  private justCleared = false;
  private homed = false;
  private readonly frames: Frames;

  constructor(
    private readonly xterm: Xterm,
    transcript: Transcript,
  ) {
    this.frames = new Frames(transcript);
    xterm.intercept({
      beforePrint: () => xterm.onAlternateScreen || this.beforePrint(),
      afterPrint: () => xterm.onAlternateScreen || this.afterPrint(),
      tab: (proceed) => (xterm.onAlternateScreen ? proceed() : this.tab(proceed)),
      beforeScroll: () => this.scrollAway(1),
    });
    const observe = (final: string, observer: (first: number, second: number) => void) =>
      xterm.parser.registerCsiHandler({ final }, ([first, second]) => {
        if (!xterm.onAlternateScreen) observer(Number(first ?? 0), Number(second ?? 0));
        return false;
      });
    observe('S', (count) => this.scrollAway(count || 1));
    observe('H', (row, col) => (this.homed = row <= 1 && col <= 1));
    // A progress display may also erase from the top left corner, but it gets there by moving up, not by going home.
    observe('J', (part) => {
      const { x, y } = xterm.normalRows;
      if (part === 2 || (part === 0 && this.homed && x === 0 && y === 0)) this.clear();
    });
    xterm.parser.registerEscHandler({ final: 'c' }, () => {
      this.clear();
      return false;
    });
  }

  live(): LiveLines {
    const live = this.onScreen();
    const held = this.frames.held(live.lines);
    return { ...live, lines: [...held, ...live.lines], cursorLine: held.length + live.cursorLine };
  }

  /** Keeps the live lines even if they are cleared and redrawn. */
  keepFrame(): void {
    this.frames.keep(this.frames.isHolding ? this.onScreen().lines : []);
  }

  private onScreen(): LiveLines {
    this.passOverRestoredRows();
    const { y } = this.xterm.normalRows;
    const lines: string[] = [];
    const emit = (line: string) => {
      if (line !== '' || lines.length > 0 || !this.justCleared) lines.push(line);
    };
    const last = Math.max(y, this.lastRowWithText());
    let joined = this.carried && { ...this.carried };
    let cursorLine = 0;
    for (let index = 0; index <= last; index++) {
      const row = this.row(index);
      joined = this.join(joined, row, emit);
      if (index !== y) continue;
      // A sealed row adds no line, but the cursor has left the line above it all the same.
      if (joined && this.copiedUpTo.get(row) === WHOLE_ROW && !row.isWrapped) {
        emit(finish(joined));
        joined = undefined;
      }
      cursorLine = lines.length;
    }
    const open = joined !== undefined && joined.cells !== '';
    if (joined && open) lines.push(finish(joined));
    const { printEnd } = this;
    const { rewrites } = printEnd;
    return { lines, open, cursorLine, wasRewritten: () => printEnd.rewrites > rewrites };
  }

  /** Moves every live line to the transcript, so that what is printed next starts a line of its own. */
  seal(): void {
    this.copyLiveLines();
    this.covered.expectNoRestoring();
  }

  private copyLiveLines(): void {
    const { lines } = this.onScreen();
    this.frames.release(lines);
    lines.forEach(this.add);
    this.markCopied();
  }

  /** Treats the lines on the screen as copied. */
  discard(): void {
    this.frames.release([]);
    this.markCopied();
  }

  private markCopied(): void {
    this.carried = undefined;
    const last = Math.max(this.xterm.normalRows.y - 1, this.lastRowWithText());
    for (let index = 0; index <= last; index++) this.markRowCopied(this.row(index));
  }

  private markRowCopied(row: Row): void {
    if (this.copiedUpTo.get(row) === WHOLE_ROW) return;
    this.copiedUpTo.set(row, WHOLE_ROW);
    this.covered.noteCopied(row);
  }

  private passOverRestoredRows(): void {
    if (!this.covered.mayBeRestored) return;
    for (const row of this.covered.takeRestored(this.row(this.xterm.normalRows.y))) this.markRowCopied(row);
  }

  /** Whether the cursor is at the start of a new line with nothing after it. */
  get atFreshLine(): boolean {
    const { x, y } = this.xterm.normalRows;
    if (x !== 0 || this.justCleared || this.frames.isHolding) return false;
    for (let index = y; index < this.xterm.rows; index++) {
      const row = this.row(index);
      if (row.isWrapped || this.copiedUpTo.has(row) || this.redrawn.has(row) || row.getTrimmedLength()) return false;
    }
    return true;
  }

  /** Resizes the emulator, which rewraps its rows, and finds the cursor and the uncopied text again. */
  resize(size: Size): void {
    this.passOverRestoredRows();
    const { xterm } = this;
    const rows = xterm.normalRows;
    const last = this.lastRowWithText();
    let needed = 0;
    for (let index = 0; index <= last; index++) {
      needed += Math.ceil(this.row(index).getTrimmedLength() / size.cols) || 1;
    }
    // The emulator makes room by dropping what is below the cursor.
    if (last > rows.y && needed > size.rows) this.seal();
    let first = 0;
    while (first < rows.y && this.copiedUpTo.get(this.row(first)) === WHOLE_ROW) first++;
    const firstCol = Math.min(this.copiedUpTo.get(this.row(first)) ?? 0, this.row(first).getTrimmedLength());
    const start = new Anchor(xterm, rows.ybase + first, firstCol);
    // Between a carriage return and its line feed, the cursor has to stay in the last row of its line.
    const returned = rows.x === 0 && rows.y === last;
    const cursor = new Anchor(xterm, rows.ybase + rows.y, returned ? this.row(last).getTrimmedLength() - 1 : rows.x);

    // A narrower screen pushes rows into history, and none may fall off its top before it is copied.
    xterm.options.scrollback = (SCROLLBACK_ROWS + xterm.rows) * Math.ceil(xterm.cols / (size.cols - 1));
    xterm.resize(size.cols, size.rows);
    const at = cursor.release();
    const y = Math.max(0, Math.min(at.index - rows.ybase, size.rows - 1));
    const from = start.release();
    this.copiedUpTo.clear();
    this.redrawn.clear();
    this.covered.clear();
    for (let index = rows.ybase; index < from.index; index++) this.markRowCopied(rows.lines.get(index)!);
    if (from.col > 0) this.copiedUpTo.set(rows.lines.get(from.index)!, from.col);
    if (this.carried) this.carried.resumesIn = rows.lines.get(from.index);
    for (let index = from.index; index < rows.ybase; index++) this.retire(rows.lines.get(index)!);
    xterm.options.scrollback = SCROLLBACK_ROWS;
    // Last, because setting an option pulls the cursor back from beyond the margin.
    [rows.x, rows.y] = [returned ? 0 : at.col, y];
    Object.assign(this.printEnd, { row: this.row(y), col: at.col });
  }

  private beforePrint(): void {
    this.passOverRestoredRows();
    const rows = this.xterm.normalRows;
    this.printStartY = rows.y;
    this.homed = false;
    const row = this.row(rows.y);
    if (row === this.printEnd.row && rows.x < this.printEnd.col) this.printEnd.rewrites++;
    if (row !== this.printEnd.row || rows.x !== this.printEnd.col || this.copiedUpTo.has(row)) this.touch(row, rows.x);
  }

  private afterPrint(): void {
    const rows = this.xterm.normalRows;
    for (let wrapped = this.printStartY + 1; wrapped <= rows.y; wrapped++) this.copiedUpTo.delete(this.row(wrapped));
    const endRow = this.row(rows.y);
    this.covered.notePrint(endRow);
    if (endRow === this.printEnd.row) this.printEnd.col = rows.x;
    else this.printEnd = { row: endRow, col: rows.x, rewrites: 0 };
  }

  private tab(proceed: () => void): void {
    const rows = this.xterm.normalRows;
    const row = this.row(rows.y);
    const from = rows.x;
    if (from >= row.getTrimmedLength()) this.touch(row, from);
    proceed();
    markTab(row, from, rows.x);
  }

  /** Notes that the cursor's row is about to be written at `col`. */
  private touch(row: Row, col: number): void {
    const length = row.getTrimmedLength();
    if (col < length) this.redrawn.add(row);
    const copied = this.copiedUpTo.get(row);
    if (copied === undefined || col >= copied) return;
    // New text above live lines would renumber them.
    if (copied === WHOLE_ROW && this.hasLiveTextBelowCursor()) this.copyLiveLines();
    if (col >= length && length > 0) this.copiedUpTo.set(row, length);
    else this.copiedUpTo.delete(row);
  }

  private scrollAway(count: number): void {
    if (this.xterm.onAlternateScreen) return;
    this.passOverRestoredRows();
    const { scrollTop, scrollBottom } = this.xterm.normalRows;
    const end = Math.min(scrollTop + count, scrollBottom + 1);
    for (let index = scrollTop; index < end; index++) this.retire(this.row(index));
  }

  private retire(row: Row): void {
    this.carried = this.join(this.carried, row, this.add);
    this.copiedUpTo.delete(row);
    this.redrawn.delete(row);
    this.covered.forget(row);
    if (row === this.printEnd.row) this.printEnd.row = undefined;
  }

  private clear(): void {
    this.frames.clear(this.onScreen().lines);
    this.carried = undefined;
    this.copiedUpTo.clear();
    this.redrawn.clear();
    this.covered.clear();
    this.justCleared = true;
  }

  /** Adds a row to the line being joined, emitting that line first if the row does not continue it. */
  private join(joined: JoinedLine | undefined, row: Row, emit: (line: string) => void): JoinedLine | undefined {
    const from = this.copiedUpTo.get(row) ?? 0;
    if (from === WHOLE_ROW) return joined;
    const continues = from > 0 ? row === joined?.resumesIn : row.isWrapped;
    if (joined && (!continues || joined.cells.length >= MAX_LINE_CHARACTERS)) {
      emit(finish(joined));
      joined = undefined;
    }
    joined ??= { cells: '', redrawn: false, tabs: false };
    const cells = asciiText(row, from) ?? row.translateToString(true, from);
    // Testing each row also makes one string of it. Left as the emulator builds it, it takes an object for each cell.
    joined.tabs = holdsTabMarks(cells) || joined.tabs;
    joined.cells += cells;
    joined.redrawn ||= this.redrawn.has(row);
    return joined;
  }

  private readonly add = (line: string): void => {
    if (line === '' && this.justCleared) return;
    this.justCleared = false;
    this.frames.add(line);
  };

  private hasLiveTextBelowCursor(): boolean {
    for (let index = this.lastRowWithText(); index > this.xterm.normalRows.y; index--) {
      const row = this.row(index);
      if (this.copiedUpTo.get(row) !== WHOLE_ROW && row.getTrimmedLength() > 0) return true;
    }
    return false;
  }

  private lastRowWithText(): number {
    let index = this.xterm.rows - 1;
    while (index >= 0 && this.row(index).getTrimmedLength() === 0) index--;
    return index;
  }

  private row(screenIndex: number): Row {
    const rows = this.xterm.normalRows;
    return rows.lines.get(rows.ybase + screenIndex)!;
  }
}

function finish(joined: JoinedLine): string {
  const text = joined.tabs ? withTabs(joined.cells) : joined.cells;
  return joined.redrawn ? text.trimEnd() : text;
}
