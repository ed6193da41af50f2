import { Judge, RUNNING, type JudgeOptions, type Verdict } from './stateClassifier';
import type { InputKind } from './lastInput';
import { LineModeCache, type LineModes } from './termios';

export type { Verdict };

export interface WatcherOptions extends JudgeOptions {
  /** Our shell, if the terminal has one. While it edits a line, all there is to learn is when it has taken the keys. */
  shell: { readonly isEditing: boolean; noteKeysTaken(): void } | undefined;
  onChange: () => void;
}

/**
 * A program can start to wait without printing anything, so looks go on through a quiet, at a growing interval. It
 * stays short while a call waits, and otherwise grows until fifty quiet terminals cost nothing.
 */
const LOOK_MS = { first: 1, awaited: 20, unawaited: 30_000 };

/** Decides when to look whether the program in the foreground wants input, and keeps the verdict. */
export class Watcher {
  /** The last conclusion. Output since then may have overtaken it; see `current`. */
  verdict: Verdict = RUNNING;
  private stale = true;
  private readonly modes: LineModeCache;
  private readonly judge: Judge;
  private stirredAt = performance.now();
  private timer: NodeJS.Timeout | undefined;
  private due = Infinity;
  private waiters = 0;
  private resting = false;

  constructor(private readonly options: WatcherOptions) {
    this.modes = new LineModeCache(options.backend.process?.device, () => this.stirredAt);
    this.judge = new Judge(options, this.modes);
    this.schedule(LOOK_MS.first);
  }

  /** The verdict, if nothing has happened since it was reached. */
  get current(): Verdict {
    return this.stale ? RUNNING : this.verdict;
  }

  get lineModes(): LineModes | undefined {
    return this.modes.current;
  }

  noteOutput(): void {
    this.judge.noteOutput();
    this.stir();
  }

  /** Call just before input is sent. */
  noteInput(kind: InputKind): void {
    this.judge.noteInput(kind, this.current.state === 'waiting');
    this.resting = false;
    this.stir();
  }

  /** Stops looking, while the shell's marks say all there is to know or once the program has ended. */
  rest(): void {
    this.resting = true;
    this.verdict = RUNNING;
    this.judge.noteProgramEnd();
    this.cancelLook();
  }

  resume(): void {
    this.resting = false;
    this.stir();
  }

  get isResting(): boolean {
    return this.resting;
  }

  /** Keeps looks frequent until the returned function is called. */
  hurry(): () => void {
    this.waiters++;
    this.lookAgain();
    return () => this.waiters--;
  }

  /** Doubts a verdict that may have aged: a program can stop waiting, or start to, without a word. */
  private lookAgain(): void {
    this.stale = true;
    this.schedule(0);
  }

  look(): void {
    this.cancelLook();
    if (this.resting) return;
    const { stirredAt } = this;
    const { shell } = this.options;
    const quiet = performance.now() - stirredAt;
    // What the program wrote before it blocked belongs to the answer, and may not have been read yet.
    const isOvertaken = () => {
      this.options.backend.process?.drain();
      return this.resting || this.stirredAt !== stirredAt;
    };
    let verdict = RUNNING;
    if (quiet >= LOOK_MS.first) {
      if (isOvertaken()) return;
      verdict = shell?.isEditing ? this.judge.judgeShell(quiet) : this.judge.judgeProgram(quiet, isOvertaken);
      if (isOvertaken()) return;
    }

    const changed = this.stale || verdict.state !== this.verdict.state;
    this.verdict = verdict;
    this.stale = false;
    if (verdict !== RUNNING) this.judge.noteInputTaken();
    if (verdict !== RUNNING && shell?.isEditing) {
      this.rest();
      shell.noteKeysTaken();
    } else if (verdict === RUNNING || this.waiters > 0) {
      const longest = this.waiters > 0 ? LOOK_MS.awaited : LOOK_MS.unawaited;
      this.schedule(Math.min(Math.max(LOOK_MS.first, quiet / 2), longest));
    }
    if (changed) this.options.onChange();
  }

  private stir(): void {
    this.stale = true;
    this.stirredAt = performance.now();
    this.schedule(LOOK_MS.first);
  }

  private schedule(delay: number): void {
    const due = performance.now() + delay;
    if (this.resting || due >= this.due) return;
    clearTimeout(this.timer);
    this.due = due;
    this.timer = setTimeout(() => this.look(), delay);
  }

  private cancelLook(): void {
    clearTimeout(this.timer);
    this.due = Infinity;
  }
}
