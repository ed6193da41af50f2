import { EventEmitter } from 'node:events';
import type { Backend, Ending, Size } from '../backends/backend';
import { PendingNotes } from './read/pendingNotes';
import type { Codec } from './screen/codec';
import { Echo } from './read/echo';
import { Keyboard } from './input/keyboard';
import { InputLock } from './input/inputLock';
import type { Pattern } from '../text/pattern';
import { Recording } from './output/recording';
import type { Lines } from './screen/lines';
import { Screen, type ScreenOptions } from './screen/screen';
import { Shell } from './shell/shell';
import type { ShellFolder } from './shell/shellFolder';
import { StatePoller, type Detection } from './detect/statePoller';
import { oneLine } from '../text/visible';
import { ReadCursor } from './read/readCursor';

export type State = 'idle' | 'running' | 'waiting' | 'secret' | 'exited';

export interface Status {
  state: State;
  /** Whether the state is a guess from the screen. */
  inferred?: boolean;
}

export interface TerminalOptions extends ScreenOptions {
  id: string;
  title: string;
  /** What was started, for a person to read. */
  command: string;
  cwd: string | undefined;
  codec: Codec;
  promptPatterns: () => Pattern[];
}

/** The end of the last command in a shell. */
export interface Finish {
  exitCode: number | undefined;
  /** Whether a result has carried it. */
  reported: boolean;
}

interface TerminalEvents {
  /** UTF-8 from the program, after the screen has taken it. */
  output: [chunk: Buffer];
  /** Input, shown to the person on a line that does not echo it. */
  echo: [text: string];
  /** The status may have changed. */
  change: [];
  resize: [];
  exit: [];
  /** Something went wrong that no call is there to hear of. */
  trouble: [message: string];
}

/** A shell whose next mark is this late may be asking something in a prompt hook, or may have lost our hooks. */
const MARK_OVERDUE_MS = 500;

/** Covers a first command that is over before its tab has opened. */
const REPLAY_BYTES = 32 * 1024;

/** One terminal: a line to a program, its screen, and what is known of its state. */
export class Terminal extends EventEmitter<TerminalEvents> {
  readonly id: string;
  readonly title: string;
  readonly codec: Codec;
  readonly screen: Screen;
  readonly unread: ReadCursor;
  readonly shell: Shell | undefined;
  readonly poller: StatePoller;
  readonly keyboard: Keyboard;
  readonly turns = new InputLock();
  readonly briefing = new PendingNotes();

  /** What runs now or ran last, and when it began and ended by the wall clock. */
  activity: { command: string; startedAt: number; endedAt?: number };
  ending: Ending | undefined;
  finish: Finish | undefined;
  /** The echo of the text that an agent sent last. */
  echo: Echo | undefined;
  recording: Recording | undefined;
  outputAt = 0;
  /** All output so far, while there is little and the size has not changed. Unlike a picture, it has the shell's marks. */
  replay: string | undefined = '';

  private markOverdue: NodeJS.Timeout | undefined;

  constructor(
    private readonly options: TerminalOptions,
    readonly backend: Backend,
    shellFolder?: ShellFolder,
  ) {
    super();
    // Each waiting call and each view listens.
    this.setMaxListeners(0);
    ({ id: this.id, title: this.title, codec: this.codec } = options);
    this.activity = { command: options.command, startedAt: Date.now() };
    this.screen = new Screen(options);
    this.unread = new ReadCursor(this.screen);
    this.keyboard = new Keyboard(this);
    this.shell = shellFolder && this.followShell(shellFolder);
    this.poller = new StatePoller({
      backend,
      screen: this.screen,
      promptPatterns: options.promptPatterns,
      shell: this.shell,
      onChange: () => {
        if (this.shell?.isDrawing && this.poller.detection.state !== 'running') this.shell.noteDetour();
        this.emit('change');
      },
    });
    this.screen.on('reply', (text) => this.keyboard.reply(text));
  }

  /** `running` unless something else is known to hold right now. */
  get status(): Status {
    return this.statusBy(this.poller.current, this.poller.isResting);
  }

  /** Does not flicker to `running` with each key and each redraw, so it suits an overview and never a wait. */
  get lastKnownStatus(): Status {
    return this.statusBy(this.poller.detection, true);
  }

  get cwd(): string | undefined {
    return this.shell?.cwd ?? this.options.cwd;
  }

  /** False while it is not yet known whether input would go to the shell or to a program. */
  get isReadyForInput(): boolean {
    const phase = this.shell?.phase;
    if (this.ending || phase === undefined || phase === 'running' || phase === 'detour') return true;
    return !this.shell!.isDrawing && this.status.state !== 'running';
  }

  /** While the program asks for a password, a name for that question, which differs when it asks again. */
  get secretPrompt(): string | undefined {
    if (this.lastKnownStatus.state !== 'secret') return undefined;
    return `${this.shell?.generation}/${this.keyboard.submissions}/${this.screen.cursorLine}`;
  }

  get unreadLines(): number {
    const lines = this.screen.lines();
    return this.unread.count(lines, this.readableEnd(lines));
  }

  /** The end of the lines that are output, as against a shell's drawing of its prompt. */
  readableEnd(lines: Lines): number {
    this.shell?.hideUntouchedPrompt();
    return this.shell?.isDrawing && !this.ending ? Math.min(lines.final, this.shell.drawingFrom) : lines.length;
  }

  receive(chunk: Buffer): void {
    this.display(this.codec.decode(chunk));
  }

  end(ending: Ending): void {
    this.display(this.codec.end());
    this.screen.seal();
    this.retireFinish();
    this.ending = ending;
    this.activity.endedAt ??= Date.now();
    clearTimeout(this.markOverdue);
    this.poller.rest();
    this.recording?.stop();
    this.shell?.folder.remove();
    this.emit('change');
    this.emit('exit');
  }

  /** Call before an agent sends text, so that its echo is not taken for the answer. */
  expectEcho(text: string): void {
    const hidden = this.poller.detection.state === 'secret' || !this.backend.echoes;
    this.echo = hidden ? undefined : new Echo(text, this.screen.cursorLine, this.screen.textBeforeCursor());
  }

  /** Keeps the last command's exit code from being taken for that of what comes next. */
  retireFinish(): void {
    if (this.finish?.reported === false && this.finish.exitCode !== undefined) {
      this.briefing.note(
        `The earlier command (${oneLine(this.activity.command, 60)}) exited with ${this.finish.exitCode}.`,
      );
    }
    this.finish = undefined;
  }

  resize(size: Size): void {
    const { cols, rows } = this.screen.size;
    if (size.cols === cols && size.rows === rows) return;
    // What is already written was laid out for the old size.
    this.backend.process?.drain();
    this.screen.resize(size);
    this.replay = undefined;
    this.shell?.noteResize();
    this.recording?.resize(size);
    if (!this.ending) {
      if (this.status.state === 'waiting' && !this.poller.isResting) this.poller.noteInput('other');
      this.backend.resize?.(size);
    }
    this.emit('resize');
  }

  record(path: string): void {
    if (this.ending) throw new Error(`${this.id} has exited, so there is nothing to record. Start a new terminal.`);
    if (this.recording?.active) {
      throw new Error(`${this.id} is being recorded to ${this.recording.path}. Stop that first.`);
    }
    this.attachRecording(new Recording(path, this.screen.size, this.title));
    if (this.outputAt > 0) this.recording!.output(this.screen.serializer().whole());
  }

  attachRecording(recording: Recording): void {
    this.recording = recording;
    recording.onFailure = (message) => {
      this.briefing.note(message);
      this.emit('trouble', message);
    };
  }

  /** Ends the program and all that it started. Its output stays readable. */
  close(): Promise<void> {
    return this.backend.close();
  }

  private statusBy(detection: Detection, inputSettled: boolean): Status {
    if (this.ending) return { state: 'exited' };
    const phase = this.shell?.phase;
    if (phase === 'ending' || phase === 'triggered') return { state: 'running' };
    // A slow prompt need not hold up an exit code, but a new shell is ready only once it shows its first.
    if (phase === 'prompting') return { state: this.shell!.generation > 1 ? 'idle' : 'running' };
    if (phase !== 'editing' && phase !== 'continuing') return detection;
    if (!inputSettled) return { state: 'running' };
    return { state: phase === 'editing' ? 'idle' : 'waiting' };
  }

  private display(text: Buffer): void {
    if (text.length === 0) return;
    if (this.backend.bareLineFeeds) text = Buffer.from(text.toString('latin1').replace(/(?<!\r)\n/g, '\r\n'), 'latin1');
    this.outputAt = performance.now();
    this.poller.noteOutput();
    this.screen.write(text);
    if (this.replay !== undefined) {
      this.replay = this.replay.length + text.length > REPLAY_BYTES ? undefined : this.replay + text.toString();
    }
    // Played back in this terminal, marks with its nonce would be believed.
    if (this.recording?.active) this.recording.output(this.shell?.withoutNonce(text.toString()) ?? text.toString());
    this.emit('output', text);
  }

  private followShell(folder: ShellFolder): Shell {
    const shell: Shell = new Shell(folder, this.screen, this.unread, {
      phase: () => {
        if (shell.phase === 'ending') this.keyboard.person.noteCommandEnd();
        if (shell.phase === 'editing') this.keyboard.notePrompt();
        clearTimeout(this.markOverdue);
        if (shell.isDrawing) this.markOverdue = setTimeout(() => this.poller.resume(), MARK_OVERDUE_MS);
        if (shell.phase === 'submitted' || shell.phase === 'running') {
          this.retireFinish();
          this.poller.resume();
        } else if (shell.phase !== 'detour') this.poller.rest();
        this.emit('change');
      },
      started: (command) => {
        this.activity = { command, startedAt: Date.now() };
        this.keyboard.noteCommandStart();
      },
      finished: (exitCode) => {
        this.finish = { exitCode, reported: false };
        this.activity.endedAt = Date.now();
      },
      earlierOutput: (text) => this.briefing.addEarlierOutput(text),
      note: (text) => this.briefing.note(text),
    });
    return shell;
  }
}
