import { EventEmitter } from 'node:events';
import type { Backend, Ending, Size } from '../backends/backend';
import type { Pattern } from '../text/pattern';
import type { InputKind } from './detect/lastInput';
import { StatePoller } from './detect/statePoller';
import { MARK_OVERDUE_MS } from './detect/timings';
import { waitUntil, type Check } from './detect/waitUntil';
import type { Codec } from './screen/codec';
import type { Lines } from './screen/lines';
import { Screen, type ScreenOptions } from './screen/screen';
import type { ShellChannel } from './shell/channel';
import { PaneTaps } from './shell/inner/paneTaps';
import type { Phase } from './shell/phases';
import { Shell } from './shell/shell';
import { ShellStack } from './shell/shellStack';
import { statusOf, type Status } from './status';

export interface TrackerOptions extends ScreenOptions {
  id: string;
  /** What was started, for a person to read. */
  command: string;
  cwd: string | undefined;
  codec: Codec;
  promptPatterns: () => Pattern[];
}

/** What runs now or ran last, and when it began and ended by the wall clock. */
export interface Activity {
  readonly command: string;
  readonly startedAt: number;
  readonly endedAt?: number;
}

/** The end of a command in a shell. */
export interface Finish {
  readonly command: string;
  readonly exitCode: number | undefined;
  /** The first line that is not its output. */
  readonly outputEnd: number;
}

export interface TrackerEvents {
  /** UTF-8 from the program, as a person should see it, after the screen has taken it. */
  output: [chunk: Buffer];
  /** Input, shown to the person where the far end does not echo it. */
  echo: [text: string];
  /** The emulator's answer to a query, for the program. */
  reply: [text: string];
  /** The status may have changed. */
  change: [];
  resize: [];
  exit: [];
  phase: [phase: Phase];
  commandStart: [];
  /** From now on this finish is no longer the present command's. */
  finishRetired: [finish: Finish];
  /** This line holds a prompt, which is not worth reading unless it changes. */
  promptLine: [index: number];
  /** The final lines from this one on hold only a prompt and the command that we typed. */
  triggerLines: [from: number];
  /** Output that came while a command was being typed. */
  earlierOutput: [text: string];
  /** Something that every agent who reads this terminal should be told. */
  note: [text: string];
  userTyped: [];
}

/** Takes a backend's output, and keeps the screen and the state up to date. It sends no input and keeps no reader. */
export class Tracker extends EventEmitter<TrackerEvents> {
  readonly id: string;
  readonly codec: Codec;
  readonly screen: Screen;
  readonly shells: ShellStack;
  readonly taps: PaneTaps;
  readonly poller: StatePoller;

  activity: Activity;
  ending: Ending | undefined;
  /** The end of the last command, until the next input. */
  finish: Finish | undefined;
  outputAt = 0;

  /** How many lines anyone has submitted. */
  private submissions = 0;
  /** What was running when each inner shell was entered. */
  private readonly outerActivities = new WeakMap<Shell, Activity>();
  private markOverdue: NodeJS.Timeout | undefined;

  constructor(
    private readonly options: TrackerOptions,
    readonly backend: Backend,
    channel: ShellChannel | undefined,
  ) {
    super();
    // Each waiting call and each view listens.
    this.setMaxListeners(0);
    ({ id: this.id, codec: this.codec } = options);
    this.activity = { command: options.command, startedAt: Date.now() };
    this.screen = new Screen(options);
    this.shells = new ShellStack(this.screen, (left) => this.onShellsLeft(left));
    this.taps = new PaneTaps(this.screen, options.theme, {
      output: (chunk) => this.show(chunk),
      reply: (text) => this.emit('reply', text),
      isAtPrompt: () => this.shell?.phase === 'editing',
    });
    // tmux answers the queries of its panes itself.
    this.screen.on('reply', (text) => this.taps.display === this.screen && this.emit('reply', text));
    this.poller = new StatePoller({
      backend,
      screen: this.screen,
      promptPatterns: options.promptPatterns,
      shell: () => this.shell,
      onChange: () => {
        if (this.poller.detection.state !== 'running') this.shell?.noteInputWanted();
        this.emit('change');
      },
    });
    if (channel) this.follow(channel);
  }

  /** The innermost shell that sends marks. */
  get shell(): Shell | undefined {
    return this.shells.all.at(-1);
  }

  /** Whether our shell has neither reached a prompt with marks, nor been sent a line that could have led elsewhere. */
  get isAsStarted(): boolean {
    return this.shell?.phase === 'starting' && this.submissions === 0;
  }

  /** `running` unless something else is known to hold right now. */
  get status(): Status {
    const { ending, shell, poller } = this;
    return statusOf({ ended: !!ending, shell, detection: poller.current, keysInFlight: !poller.isResting });
  }

  /** Does not flicker to `running` with each key and each redraw, so it suits an overview and never a wait. */
  get lastKnownStatus(): Status {
    const { ending, shell, poller } = this;
    return statusOf({ ended: !!ending, shell, detection: poller.detection, keysInFlight: false });
  }

  /** What makes a mark believed. */
  get nonces(): string[] {
    return this.shells.all.map(({ channel }) => channel.nonce);
  }

  get cwd(): string | undefined {
    return this.shell?.cwd ?? this.options.cwd;
  }

  get localCwd(): string | undefined {
    return this.shells.all.findLast(({ channel }) => channel.inner?.isUsersOwn !== false)?.cwd ?? this.options.cwd;
  }

  /** False while it is not yet known whether input would go to the shell or to a program. */
  get isReadyForInput(): boolean {
    const { shell } = this;
    if (this.ending || !shell || shell.phase === 'running' || shell.phase === 'stalled') return true;
    return !shell.isDrawing && this.status.state !== 'running';
  }

  /** While the program asks for a password, a name for that question, which differs when it asks again. */
  get secretPrompt(): string | undefined {
    if (this.lastKnownStatus.state !== 'secret') return undefined;
    return `${this.shell?.generation}/${this.submissions}/${this.screen.cursorLine}`;
  }

  /** The end of the lines that are output, as against a shell's drawing of its prompt. */
  readableEnd(lines: Lines): number {
    this.shell?.hideUntouchedPrompt();
    return this.shell?.isDrawing && !this.ending ? Math.min(lines.final, this.shell.drawingFrom) : lines.length;
  }

  waitUntil(check: Check, deadline: number, signal?: AbortSignal): Promise<boolean> {
    return waitUntil(this, check, deadline, signal);
  }

  receive(chunk: Buffer): void {
    this.route(this.codec.decode(chunk));
  }

  end(ending: Ending): void {
    this.route(this.codec.end());
    this.screen.seal();
    this.retireFinish();
    this.ending = ending;
    this.activity = { endedAt: Date.now(), ...this.activity };
    clearTimeout(this.markOverdue);
    this.poller.rest();
    for (const { channel } of this.shells.all) channel.close();
    this.emit('change');
    this.emit('exit');
  }

  /** Call just before input is sent. `line` is the text that it submits, if that is known. */
  noteInput(kind: InputKind, line?: string): void {
    this.poller.noteInput(kind);
    if (kind !== 'line') return;
    this.submissions++;
    this.shell?.noteEnter(line);
  }

  /** Keeps the last command's exit code from being taken for that of what comes next. */
  retireFinish(): void {
    if (this.finish) this.emit('finishRetired', this.finish);
    this.finish = undefined;
  }

  /** The last command was our own, and no agent needs to hear how it ended. */
  dropFinish(): void {
    this.finish = undefined;
  }

  resize(size: Size): void {
    const { cols, rows } = this.taps.display.size;
    if (size.cols === cols && size.rows === rows) return;
    // What is already written was laid out for the old size.
    this.backend.process?.drain();
    this.taps.resize(size);
    this.shell?.noteResize();
    if (!this.ending) {
      if (this.status.state === 'waiting' && !this.poller.isResting) this.poller.noteInput('other');
      this.backend.resize?.(size);
    }
    this.emit('resize');
  }

  /** Starts to follow a shell's marks. */
  follow(channel: ShellChannel): Shell {
    const shell: Shell = new Shell(channel, this.screen, {
      phase: () => this.onPhase(shell),
      started: (command) => {
        this.activity = { command, startedAt: Date.now() };
        this.emit('commandStart');
      },
      finished: (exitCode, outputEnd) => {
        this.finish = { command: this.activity.command, exitCode, outputEnd };
        this.activity = { ...this.activity, endedAt: Date.now() };
      },
      promptLine: (index) => this.emit('promptLine', index),
      triggerLines: (from) => this.emit('triggerLines', from),
      earlierOutput: (text) => this.emit('earlierOutput', text),
      note: (text) => this.emit('note', text),
    });
    this.shells.push(shell);
    this.outerActivities.set(shell, this.activity);
    if (channel.inner) this.onPhase(shell);
    return shell;
  }

  private route(text: Buffer): void {
    if (text.length === 0) return;
    if (this.backend.bareLineFeeds) text = Buffer.from(text.toString('latin1').replace(/(?<!\r)\n/g, '\r\n'), 'latin1');
    this.emit('output', this.taps.write(text));
  }

  private show(text: Buffer): void {
    if (text.length === 0) return;
    this.outputAt = performance.now();
    this.poller.noteOutput();
    this.shell?.noteOutput(text);
    this.screen.write(text);
  }

  private onShellsLeft([outermost]: Shell[]): void {
    if (this.ending) return;
    const { where } = outermost!;
    if (where !== undefined) this.emit('note', `${this.id} is no longer in the shell on ${where}.`);
    this.retireFinish();
    this.activity = this.outerActivities.get(outermost!)!;
    clearTimeout(this.markOverdue);
    this.poller.resume();
    this.emit('change');
  }

  /** The poller runs only while the marks leave the state open: during a command, and when a mark is overdue. */
  private onPhase({ phase, isDrawing, promptEndIsUnmarked }: Shell): void {
    this.emit('phase', phase);
    clearTimeout(this.markOverdue);
    // A long command takes as long as it takes to reach an inner shell.
    if (isDrawing && phase !== 'receiving') this.markOverdue = setTimeout(() => this.poller.resume(), MARK_OVERDUE_MS);
    if (phase === 'submitted' || phase === 'running') {
      this.retireFinish();
      this.poller.resume();
    } else if (promptEndIsUnmarked) this.poller.resume();
    else if (phase !== 'stalled') this.poller.rest();
    this.emit('change');
  }
}
