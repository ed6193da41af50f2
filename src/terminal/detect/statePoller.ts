import { StateClassifier, RUNNING, type ClassifierOptions, type Detection } from './stateClassifier';
import type { InputKind } from './lastInput';
import { TermiosCache } from './termios';
import { LOOK_MS } from './timings';

export interface PollerOptions extends ClassifierOptions {
  /** The shell that sends marks, if any. While it edits a line, all there is to learn is when it has taken the keys. */
  shell: () => { readonly isEditing: boolean; readonly reads?: 'line' | 'secret'; noteKeysTaken(): void } | undefined;
  onChange: () => void;
}

/** Decides when to look whether the program in the foreground wants input, and keeps the detection. */
export class StatePoller {
  /** The last conclusion. Output since then may have overtaken it; see `current`. */
  detection: Detection = RUNNING;
  /** Whether anything has happened since the last look. */
  private stale = true;
  readonly termios: TermiosCache;
  private readonly classifier: StateClassifier;
  /** The time of the last input or output. */
  private activeAt = performance.now();
  private timer: NodeJS.Timeout | undefined;
  private due = Infinity;
  private waiters = 0;
  private resting = false;

  constructor(private readonly options: PollerOptions) {
    this.termios = new TermiosCache(options.backend.process?.device, () => this.activeAt);
    this.classifier = new StateClassifier(options, this.termios);
    this.schedule(LOOK_MS.first);
  }

  /** The detection, if nothing has happened since it was reached. */
  get current(): Detection {
    return this.stale ? RUNNING : this.detection;
  }

  noteOutput(): void {
    this.classifier.noteOutput();
    this.noteActivity();
  }

  /** Call just before input is sent. */
  noteInput(kind: InputKind): void {
    this.classifier.noteInput(kind, this.current.state === 'waiting');
    this.resting = false;
    this.noteActivity();
  }

  /** Stops looking, while the shell's marks say all there is to know or once the program has ended. */
  rest(): void {
    this.resting = true;
    this.detection = RUNNING;
    this.classifier.noteProgramEnd();
    this.cancelLook();
  }

  resume(): void {
    this.resting = false;
    this.noteActivity();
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

  /** Doubts a detection that may have aged: a program can stop waiting, or start to, without a word. */
  private lookAgain(): void {
    this.stale = true;
    this.schedule(0);
  }

  /** Concludes at once, unless the terminal's modes have to be read first. */
  async look(): Promise<void> {
    this.cancelLook();
    if (this.resting) return;
    const { activeAt, classifier } = this;
    const { backend } = this.options;
    const shell = this.options.shell();
    const quiet = performance.now() - activeAt;
    if (quiet < LOOK_MS.first) return this.conclude(RUNNING, quiet);
    // What the program wrote before it blocked belongs to the answer, and may not have been read yet.
    const isOvertaken = () => {
      backend.process?.drain();
      return this.resting || this.activeAt !== activeAt;
    };
    const classify = (modesKnown: boolean): Detection | undefined => {
      if (!shell?.isEditing && !shell?.reads) return classifier.classifyProgram(quiet, modesKnown);
      const detection = classifier.classifyShell(quiet);
      return detection !== RUNNING && shell.reads === 'secret' ? { state: 'secret', inferred: false } : detection;
    };

    if (isOvertaken()) return;
    let detection = classify(this.termios.isFresh);
    if (!detection) {
      if (isOvertaken()) return;
      await this.termios.refresh();
      if (isOvertaken()) return;
      detection = classify(true)!;
    }
    if (!isOvertaken()) this.conclude(detection, quiet);
  }

  private conclude(detection: Detection, quiet: number): void {
    const shell = this.options.shell();
    const changed = this.stale || detection.state !== this.detection.state;
    this.detection = detection;
    this.stale = false;
    if (detection !== RUNNING) this.classifier.noteInputTaken();
    if (detection !== RUNNING && shell?.isEditing) {
      this.rest();
      shell.noteKeysTaken();
    } else if (detection === RUNNING || this.waiters > 0) {
      const longest = this.waiters > 0 ? LOOK_MS.awaited : LOOK_MS.unawaited;
      this.schedule(Math.min(Math.max(LOOK_MS.first, quiet / 2), longest));
    }
    if (changed) this.options.onChange();
  }

  private noteActivity(): void {
    this.stale = true;
    this.activeAt = performance.now();
    this.schedule(LOOK_MS.first);
  }

  private schedule(delay: number): void {
    const due = performance.now() + delay;
    if (this.resting || due >= this.due) return;
    clearTimeout(this.timer);
    this.due = due;
    this.timer = setTimeout(() => void this.look(), delay);
  }

  private cancelLook(): void {
    clearTimeout(this.timer);
    this.due = Infinity;
  }
}
