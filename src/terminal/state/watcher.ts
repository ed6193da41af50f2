import type { Backend } from '../../backends/backend';
import type { Pattern } from '../pattern';
import type { Screen } from '../screen/screen';
import { cueOf, looksSecret, type Cue } from './cues';
import { KernelProbe, type Finding } from './kernelProbe';
import { readLineModes, type LineModes } from './lineModes';

export type Verdict = { state: 'running' } | { state: 'waiting' | 'secret'; inferred: boolean };

export interface WatcherOptions {
  backend: Backend;
  screen: Screen;
  promptPatterns: () => Pattern[];
  /** Our shell, if the terminal has one. While it edits a line, all there is to learn is when it has taken the keys. */
  shell: { readonly isEditing: boolean; noteKeysTaken(): void } | undefined;
  onChange: () => void;
}

/**
 * The quiet that must follow each cue. Where the kernel shows the program asleep and open to input, a cue needs only
 * to outlast the gap between two writes. Otherwise it must outlast a frame of a spinner (80 to 130 ms).
 */
const QUIET_MS: Record<'confirmed' | 'alone', Record<Cue, number>> = {
  confirmed: { certain: 8, secret: 20, likely: 30, possible: 150 },
  alone: { certain: 25, secret: 40, likely: 150, possible: 300 },
};

/** The quiet after which a program that has nothing else to wait for, or a peer that has no prompt, wants input. */
const QUIET_WITHOUT_CUE_MS = 400;

/** Some input draws no answer and wakes nobody: an unbound key, Ctrl+S. After this long it is not waited for. */
const UNANSWERED_MS = { keys: 300, line: 2000 };

/**
 * A program can start to wait without printing anything, so looks go on through a quiet, at a growing interval. It
 * stays short while a call waits, and otherwise grows until fifty quiet terminals cost nothing.
 */
const LOOK_MS = { first: 1, awaited: 20, unawaited: 30_000 };

/** Enough for the question and the choices of a menu. */
const RECENT_LINES = 15;
const MAX_FAMILIAR_PROMPTS = 32;

const RUNNING: Verdict = { state: 'running' };

/** Input that has not been seen to take effect. */
interface Unanswered {
  at: number;
  /** For a submitted line, the index and text of the line that the cursor was on. */
  submitted?: { index: number; text: string };
}

/** Works out whether the program in the foreground is busy or wants input. docs/state.md describes the method. */
export class Watcher {
  /** The last conclusion. Output since then may have overtaken it; see `current`. */
  verdict: Verdict = RUNNING;
  private stale = true;
  private readonly probe: KernelProbe | undefined;
  private readonly familiarPrompts = new Set<string>();
  private linesAtSubmit = new Set<string>();
  private unanswered: Unanswered | undefined;
  private outputAt = 0;
  private stirredAt = performance.now();
  private modes: { value: LineModes | undefined; at: number } | undefined;
  private timer: NodeJS.Timeout | undefined;
  private due = Infinity;
  private waiters = 0;
  private resting = false;

  constructor(private readonly options: WatcherOptions) {
    this.probe = KernelProbe.for(options.backend.process);
    this.schedule(LOOK_MS.first);
  }

  /** The verdict, if nothing has happened since it was reached. */
  get current(): Verdict {
    return this.stale ? RUNNING : this.verdict;
  }

  get lineModes(): LineModes | undefined {
    const now = performance.now();
    const { modes, stirredAt } = this;
    // Modes mostly change together with output, so a reading lasts longer the longer the quiet has been.
    if (modes && modes.at >= stirredAt && now - modes.at < Math.max(50, (now - stirredAt) / 4)) return modes.value;
    this.modes = { value: readLineModes(this.options.backend.process?.device), at: now };
    return this.modes.value;
  }

  noteOutput(): void {
    this.outputAt = this.stir();
  }

  /** Call just before input is sent. A `line` ends with Enter, and `text` holds no control character. */
  noteInput(kind: 'line' | 'text' | 'control'): void {
    const { screen } = this.options;
    // In line mode, half a line stays with the driver.
    if (kind === 'text' && this.modes?.value?.canonical && this.lineModes?.canonical) this.probe?.stopExpecting();
    else this.probe?.expectWaking();
    if (kind === 'line') {
      const { lines, cursorLine } = screen.live();
      const first = screen.transcript.length;
      const text = screen.textBeforeCursor();
      if (this.current.state === 'waiting' && text.trim() !== '') this.remember(text);
      this.linesAtSubmit = new Set(lines.map((line, index) => `${first + index} ${line}`));
      this.unanswered = { at: performance.now(), submitted: { index: first + cursorLine, text } };
    } else {
      this.unanswered = { ...this.unanswered, at: performance.now() };
    }
    this.resting = false;
    this.stir();
  }

  /** Stops looking, while the shell's marks say all there is to know or once the program has ended. */
  rest(): void {
    this.resting = true;
    this.verdict = RUNNING;
    this.unanswered = undefined;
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
  lookAgain(): void {
    this.stale = true;
    this.schedule(0);
  }

  look(): void {
    this.cancelLook();
    if (this.resting) return;
    const { stirredAt } = this;
    const { shell } = this.options;
    const quiet = performance.now() - stirredAt;
    const verdict = quiet < LOOK_MS.first ? RUNNING : this.judge(quiet);
    // What the program wrote before it blocked belongs to the answer, and may not have been read yet.
    if (verdict !== RUNNING) this.options.backend.process?.drain();
    if (this.resting || this.stirredAt !== stirredAt) return;

    const changed = this.stale || verdict.state !== this.verdict.state;
    this.verdict = verdict;
    this.stale = false;
    if (verdict !== RUNNING) this.unanswered = undefined;
    if (verdict !== RUNNING && shell?.isEditing) {
      this.rest();
      shell.noteKeysTaken();
    } else if (verdict === RUNNING || this.waiters > 0) {
      const longest = this.waiters > 0 ? LOOK_MS.awaited : LOOK_MS.unawaited;
      this.schedule(Math.min(Math.max(LOOK_MS.first, quiet / 2), longest));
    }
    if (changed) this.options.onChange();
  }

  private judge(quiet: number): Verdict {
    const { unanswered } = this;
    const givenUp =
      unanswered && performance.now() - unanswered.at > UNANSWERED_MS[unanswered.submitted ? 'line' : 'keys'];
    if (givenUp) this.probe?.stopExpecting();
    const finding: Finding = this.probe?.look() ?? { kind: 'unknown' };
    if (finding.kind === 'busy') return RUNNING;
    if (finding.kind !== 'reading' && quiet < QUIET_MS.confirmed.certain) return RUNNING;
    if (this.options.shell?.isEditing) {
      const done = finding.kind !== 'unknown' || givenUp || (this.answered() && quiet >= QUIET_MS.alone.certain);
      return done ? { state: 'waiting', inferred: false } : RUNNING;
    }

    const { screen } = this.options;
    const beforeCursor = screen.textBeforeCursor();
    const line = this.lineModes;
    const hidesInput = line?.canonical === true && !line.echo;
    if (finding.kind === 'reading' && !line?.timedReads) {
      const guessed = line?.echo === false && !hidesInput && looksSecret(beforeCursor);
      return { state: hidesInput || guessed ? 'secret' : 'waiting', inferred: guessed };
    }
    if (finding.kind === 'delegating' && line?.canonical !== false) return RUNNING;
    const aimless = finding.kind === 'listening' && finding.aimless;
    if (!givenUp && !this.answered() && !aimless) return RUNNING;
    if (hidesInput) {
      const inferred = finding.kind !== 'listening' && !looksSecret(beforeCursor);
      return quiet >= QUIET_MS.alone[inferred ? 'likely' : 'secret'] ? { state: 'secret', inferred } : RUNNING;
    }

    const cue = cueOf({
      beforeCursor,
      recentLines: this.recentLines(),
      screen: screen.modes,
      line,
      familiar: this.familiarPrompts.has(shapeOf(beforeCursor)),
      promptPatterns: this.options.promptPatterns(),
    });
    const confirmed = finding.kind === 'listening' && finding.calm;
    const needed = cue ? QUIET_MS[confirmed ? 'confirmed' : 'alone'][cue] : QUIET_WITHOUT_CUE_MS;
    if (quiet < needed || !(cue || aimless || this.peerHasSpoken())) return RUNNING;
    return { state: cue === 'secret' ? 'secret' : 'waiting', inferred: true };
  }

  /** Whether the screen shows more than the prompt from before the last input, and the echo of that input. */
  private answered(): boolean {
    const { unanswered } = this;
    const { screen, backend } = this.options;
    if (!unanswered) return true;
    if (this.outputAt < unanswered.at) return false;
    if (!unanswered.submitted || !backend.echoes || screen.modes.fullScreen) return true;
    const { cursorLine } = screen.live();
    const { index, text } = unanswered.submitted;
    // A menu is redrawn in place, with its cursor hidden.
    if (screen.transcript.length + cursorLine !== index || screen.modes.cursorHidden) return true;
    return !screen.textBeforeCursor().startsWith(text);
  }

  /** A socket or a device that has never shown a prompt takes its turn by falling silent. */
  private peerHasSpoken(): boolean {
    const { backend } = this.options;
    if (backend.process || this.familiarPrompts.size > 0) return false;
    if (!this.unanswered) return true;
    const sentLine = this.unanswered.submitted?.index;
    const moreThanEcho = !backend.echoes || this.recentLines().length > 1 || sentLine === undefined;
    return this.outputAt > this.unanswered.at && moreThanEcho;
  }

  private recentLines(): string[] {
    const { screen } = this.options;
    const { lines } = screen.live();
    const first = screen.transcript.length;
    return lines
      .filter((line, index) => line.trim() !== '' && !this.linesAtSubmit.has(`${first + index} ${line}`))
      .slice(-RECENT_LINES)
      .map((line) => line.slice(0, screen.size.cols * 2));
  }

  private remember(prompt: string): void {
    if (this.familiarPrompts.size < MAX_FAMILIAR_PROMPTS) this.familiarPrompts.add(shapeOf(prompt));
  }

  private stir(): number {
    this.stale = true;
    this.stirredAt = performance.now();
    this.schedule(LOOK_MS.first);
    return this.stirredAt;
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

/** Prompts such as `In [3]:` count up. */
function shapeOf(prompt: string): string {
  return prompt.slice(-200).replace(/\d+/g, '0');
}
