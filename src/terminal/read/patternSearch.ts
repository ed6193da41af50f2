import type { Pattern } from '../../text/pattern';
import { isRunnable } from '../detect/jobProcesses';
import type { Echo } from './echo';
import type { ReadPort } from './port';
import type { ReadCursor } from './readCursor';

/** One look at this much text keeps the event loop for a few milliseconds. */
const SLICE_CHARACTERS = 64 * 1024;

/** How far back a match that spans lines can start. */
const OVERLAP_CHARACTERS = 2048;

/**
 * An unfinished line that has not grown for this long is a prompt, or as good as finished. On a busy machine, a
 * program that can run may only be waiting for a processor between two writes.
 */
const LINE_END_MS = { asleep: 25, runnable: 1000 };

/** Looks for a pattern in the output that a call has not seen, leaving out the echo of what was sent. */
export class PatternSearch {
  private overlap = '';
  private oldRows: Set<string>;

  /** After input, only what comes from now on is new. Otherwise all that is unread is. It moves `cursor`. */
  constructor(
    private readonly port: ReadPort,
    private readonly cursor: ReadCursor,
    private readonly pattern: Pattern,
    private readonly afterInput: boolean,
    private readonly lastEcho: () => Echo | undefined,
  ) {
    const { screen } = port;
    if (afterInput) this.cursor.skipAll();
    this.oldRows = new Set(afterInput && screen.modes.fullScreen ? screen.text().split('\n') : []);
  }

  /** Whether it matches, or if that cannot be told yet, after how many milliseconds to check again. */
  check(): boolean | number {
    const { screen, shell } = this.port;
    const echo = this.lastEcho();
    if (screen.modes.fullScreen) return this.pattern.test(this.newOnScreen());
    if (shell?.isBeforeCommand || shell?.phase === 'submitted') return false;

    const lines = screen.lines();
    const { cursor } = this;
    // The shell's marks say exactly where the command line ends and its output starts.
    const commandLine = shell?.lastCommandLine;
    const newText = (index: number) => {
      const typed = commandLine !== undefined && index >= commandLine.start && index < commandLine.end;
      return typed || echo?.isEcho(lines, index) ? '' : (cursor.newText(lines, index) ?? '');
    };

    let text = this.overlap;
    let index = lines.kept(cursor.next, 1);
    for (; index < lines.final && text.length < SLICE_CHARACTERS; index = lines.kept(index + 1, 1)) {
      text += newText(index);
    }
    cursor.skipTo(index);
    const overlapFrom = text.length > OVERLAP_CHARACTERS ? text.indexOf('\n', text.length - OVERLAP_CHARACTERS) + 1 : 0;
    this.overlap = text.slice(overlapFrom);

    const behind = index < lines.final;
    // A live line is looked at whole each time, since a match may straddle two chunks.
    for (const end = this.port.readableEnd(lines); !behind && index < end; index++) text += newText(index);
    if (text === '' || !this.pattern.test(text)) return behind && 0;
    if (text.endsWith('\n') || this.pattern.test(`${text}\0`)) return true;
    // `^42$` also matches the start of 420, so a match that needs an unfinished line to end there waits to see if it does.
    const runnable = isRunnable(this.port.backend);
    this.port.backend.process?.drain();
    const quiet = performance.now() - this.port.outputAt;
    if (quiet < LINE_END_MS.asleep) return LINE_END_MS.asleep - quiet;
    return quiet >= LINE_END_MS.runnable || !runnable || LINE_END_MS.asleep;
  }

  /** Rows that were there before the input count only once the program has dealt with it. */
  private newOnScreen(): string {
    const { screen, status } = this.port;
    const echo = this.lastEcho();
    const cursorRow = screen.cursor.row;
    return screen
      .text()
      .split('\n')
      .flatMap((row, index) => {
        if (this.oldRows.has(row)) return status.state === 'running' ? [] : row;
        return echo && this.afterInput ? echo.removeFrom(row, index === cursorRow) : row;
      })
      .join('\n');
  }
}
