import type { Screen } from '../screen/screen';
import type { Termios } from './termios';
import { INPUT_OVERDUE_MS } from './timings';

export type InputKind =
  /** It holds an Enter. */
  | 'line'
  /** Text, and keys that edit a line. */
  | 'editing'
  /** A key or a signal that interrupts the program, or ends its input. */
  | 'control'
  /** Whatever else may wake it: a resize, the answer to a query, more of a long write. */
  | 'other';

/** Enough for the question and the choices of a menu. */
const RECENT_LINES = 15;

/** The widest echo of one key, as in `^C`. */
const KEY_ECHO_CHARACTERS = 2;

/** The terminal as it was when input was sent. */
export interface Before {
  at: number;
  /** The index of the cursor's line, and its text up to the cursor. */
  index: number;
  prompt: string;
  /** Each line on the screen, by its index. */
  lines: Map<number, string>;
  modes: Termios | undefined;
  fullScreen: boolean;
  bracketedPaste: boolean;
}

/** Input that has not been seen to take effect. Keys that follow such a line count as part of it. */
interface Pending {
  before: Before;
  submitted: boolean;
  /** When its last part was sent. */
  at: number;
}

/** Tells what a program has shown since its last input from what it had shown before, which proves nothing any more. */
export class LastInput {
  /** The terminal when a question was last answered. */
  spent: Before | undefined;
  /** The prompt at which a line has been begun, and not yet ended. */
  private begunAt: string | undefined;
  private pending: Pending | undefined;
  private outputAt = 0;

  constructor(
    private readonly screen: Screen,
    private readonly backend: { readonly echoes: boolean },
  ) {}

  /** The prompt at which a line was begun, while the cursor is still after it. */
  get editedPrompt(): string | undefined {
    // irb changes the depth and the mark at the end of its prompt as the line is typed.
    const stem = this.begunAt?.replace(/(?<=:)\d+[>*"'] *$/, '');
    return stem !== undefined && this.screen.textBeforeCursor().startsWith(stem) ? this.begunAt : undefined;
  }

  /** Call just before input is sent. `prompt` is the one that the program is known to wait at, if any. */
  note(kind: InputKind, modes: Termios | undefined, prompt: string | undefined): void {
    if (kind !== 'other') this.begunAt = kind === 'editing' ? (prompt ?? this.begunAt) : undefined;
    const earlier = kind !== 'line' && this.pending?.submitted ? this.pending.before : undefined;
    const before = earlier ?? this.snapshot(modes);
    if (kind === 'line') this.spent = before;
    this.pending = { at: performance.now(), submitted: before === this.spent, before };
  }

  noteOutput(): void {
    this.outputAt = performance.now();
  }

  /** Call once the program is known to have taken the input. */
  settle(): void {
    this.pending = undefined;
  }

  /** Call once the program that the input was for no longer reads. */
  forget(): void {
    this.pending = this.begunAt = undefined;
  }

  get isOverdue(): boolean {
    const { pending } = this;
    return !!pending && performance.now() - pending.at > INPUT_OVERDUE_MS[pending.submitted ? 'line' : 'keys'];
  }

  /** Whether the screen can be believed again: it shows more than the old prompt and the echo of the input. */
  isAnswered(modes: Termios | undefined): boolean {
    const { pending, screen } = this;
    if (!pending) return true;
    const { before, submitted, at } = pending;
    if (this.outputAt < at && performance.now() - at <= INPUT_OVERDUE_MS.keys) return false;
    // A program that took one key and went back to line mode has had its answer, as if Enter had followed.
    const tookKey = !submitted && before.modes?.canonical === false && modes?.canonical === true;
    if (tookKey) [this.spent, this.begunAt] = [before, undefined];
    else if (!submitted) return true;

    if (this.outputAt < before.at) return false;
    // A menu is redrawn in place, with its cursor hidden.
    if (!this.backend.echoes || screen.modes.fullScreen || screen.modes.cursorHidden) return true;
    const text = screen.textBeforeCursor();
    if (screen.cursorLine !== before.index || !text.startsWith(before.prompt)) return true;
    if (tookKey) return text.length > before.prompt.length + KEY_ECHO_CHARACTERS;
    if (before.modes?.canonical && !before.modes.echo) return text !== before.prompt;
    // A line editor that refuses a line leaves the cursor where it was.
    return this.isOverdue;
  }

  /** Whether anything but its echo has come since the last input. */
  get drewReply(): boolean {
    const { pending } = this;
    if (!pending) return true;
    if (this.outputAt < pending.at) return false;
    // An echo that follows a prompt is left out of the recent lines already.
    const echoedLines = pending.before.prompt.trim() === '' ? 1 : 0;
    return !this.backend.echoes || !pending.submitted || this.recentLines().length > echoedLines;
  }

  /** The last lines with text on them, without those that belong to an answered question. */
  recentLines(): string[] {
    const { spent } = this;
    const isSpent = (index: number, line: string) =>
      spent?.lines.get(index) === line ||
      (index === spent?.index && spent.prompt.trim() !== '' && line.startsWith(spent.prompt));
    return [...this.numberedLines()]
      .filter(([index, line]) => line.trim() !== '' && !isSpent(index, line))
      .slice(-RECENT_LINES)
      .map(([, line]) => line);
  }

  private snapshot(modes: Termios | undefined): Before {
    const { screen } = this;
    return {
      at: performance.now(),
      index: screen.cursorLine,
      prompt: screen.textBeforeCursor(),
      lines: this.numberedLines(),
      modes,
      fullScreen: screen.modes.fullScreen,
      bracketedPaste: screen.modes.bracketedPaste,
    };
  }

  private numberedLines(): Map<number, string> {
    const { lines } = this.screen.live();
    const first = this.screen.transcript.length;
    return new Map(lines.map((line, index) => [first + index, line]));
  }
}
