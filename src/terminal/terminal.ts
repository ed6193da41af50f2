import { EventEmitter } from 'node:events';
import type { Size } from '../backends/backend';
import type { Theme } from '../text/colours';
import type { ShellInfo, Terminal, TerminalEvents, TerminalInfo } from './api';
import { followForeground, foregroundOf, type Foreground } from './detect/foreground';
import { directoryBehindJob, jobProcesses } from './detect/jobProcesses';
import { listeningPorts } from './detect/listeningPorts';
import { InputLock } from './input/inputLock';
import { Keyboard } from './input/keyboard';
import { strokesOf, type Input, type Strokes } from './input/strokes';
import { inputTarget, type InputTarget } from './input/target';
import { EMPTY_LINE } from './input/typedLine';
import { Lease, untilReadyForInput, type Deadline, type InputLease } from './lease';
import { Mirror, type View } from './output/mirror';
import { asShown } from './output/port';
import { Recorder } from './output/recorder';
import type { Recording } from './output/recording';
import { Replay } from './output/replay';
import { openTextFeed, type TextFeed } from './output/textFeed';
import { Echo } from './read/echo';
import type { DescribeOmission } from './read/excerpt';
import { CallRead, type ReadOptions } from './read/read';
import { Readers } from './read/reader';
import type { Cell } from './screen/cells';
import type { ScreenDump } from './screen/dump';
import type { LineSource } from './screen/lines';
import { snapshotOf, type ScreenSnapshot } from './screen/snapshot';
import { firstPromptDueIn, isAtUnmarkedPrompt } from './shell/inner/prompt';
import { interrupt } from './shell/interrupt';
import type { Tracker } from './tracker';

/** Joins a tracker with the input side, the readers and the outputs. api.ts describes each member. */
export class TrackedTerminal extends EventEmitter<TerminalEvents> implements Terminal {
  readonly id: string;
  private readonly keyboard: Keyboard;
  private readonly lock = new InputLock();
  private readonly readers: Readers;
  private readonly recorder: Recorder;
  private readonly replay: Replay;
  /** The echo of the text that an agent sent last. */
  private echo: Echo | undefined;
  /** Whether what was marked as a server still runs. */
  private isServer = () => false;

  constructor(
    private readonly tracker: Tracker,
    private readonly title: string,
    recording: Recording | undefined,
  ) {
    super();
    // Each client that follows the text listens.
    this.setMaxListeners(0);
    this.id = tracker.id;
    this.keyboard = new Keyboard(tracker);
    this.readers = new Readers(tracker);
    this.replay = new Replay(tracker);
    this.recorder = new Recorder(asShown(tracker), title, (message) => {
      this.addNote(message);
      this.emit('trouble', message);
    });
    if (recording) this.recorder.attach(recording);
    for (const name of ['change', 'exit'] as const) tracker.on(name, () => this.emit(name));
    tracker.on('output', (chunk) => this.emit('output', chunk));
    tracker.on('resize', () => this.emit('change'));
  }

  get info(): TerminalInfo {
    const { tracker } = this;
    const { detection } = tracker.poller;
    const { cwd, activity, status, lastKnownStatus, ending, secretPrompt, isReadyForInput, backend } = tracker;
    return {
      ...{ cwd, activity, status, lastKnownStatus, ending, secretPrompt, isReadyForInput },
      title: this.title,
      unexplainedWait: status.state === detection.state && 'inferred' in detection ? detection.unexplained : undefined,
      pid: backend.process?.pid || undefined,
      isConnection: !backend.process,
      exitCode: tracker.finish?.exitCode,
      shell: this.shellInfo,
      inputInUse: this.lock.inUse,
      size: tracker.taps.display.size,
      recording: this.recorder.path,
    };
  }

  localDirectory(): string | undefined {
    const { shell, backend, localCwd, ending } = this.tracker;
    // PowerShell's location is its own affair, and not its process's directory.
    const mayHaveMoved =
      !ending && shell?.phase === 'running' && !shell.channel.inner && this.shellInfo?.dialect !== 'powershell';
    return (mayHaveMoved && directoryBehindJob(backend, localCwd)) || localCwd;
  }

  markAsServer(): void {
    const { tracker } = this;
    const { shell } = tracker;
    const generation = shell?.generation;
    this.isServer = () => !tracker.ending && tracker.shell === shell && shell?.generation === generation;
  }

  serverPorts(): number[] | undefined {
    const pids = this.isServer() && !this.shellInfo?.inner ? jobProcesses(this.tracker.backend) : undefined;
    return pids && listeningPorts(pids);
  }

  beginRead(agent: string, options: ReadOptions): CallRead {
    return new CallRead(this.tracker, this.readers.of(agent), options, {
      lastEcho: () => this.echo,
      isPromptUntouched: () => this.tracker.shell?.phase === 'editing' && this.keyboard.typed === EMPTY_LINE,
      isServer: () => this.isServer(),
      followPlace: () => this.followPlace(),
    });
  }

  unreadLines(agent: string): number {
    return this.readers.unreadLines(agent);
  }

  get wasRead(): boolean {
    return this.readers.wasRead;
  }

  addNote(text: string): void {
    this.tracker.emit('note', text);
  }

  lines(): LineSource {
    return this.tracker.screen.lines();
  }

  screen(): ScreenSnapshot {
    return snapshotOf(this.tracker.taps.display);
  }

  async untilSettled({ at, signal }: Deadline): Promise<void> {
    await this.tracker.waitUntil(() => this.tracker.status.state !== 'running', at, signal);
  }

  foreground(): Foreground {
    return foregroundOf(this.tracker);
  }

  followForeground(): () => boolean {
    return followForeground(this.tracker);
  }

  inputTarget(): InputTarget {
    return inputTarget(this.tracker, this.keyboard);
  }

  isAtUnmarkedPrompt(): boolean {
    // After a control key, such as tmux's prefix, letters may not have gone to the line.
    const { text, certain } = this.keyboard.typed;
    return (text === '' || !certain) && isAtUnmarkedPrompt(this.tracker);
  }

  async untilInnerPrompt(signal: AbortSignal): Promise<void> {
    const { tracker } = this;
    const dueIn = firstPromptDueIn(tracker);
    if (dueIn === 0) return;
    const hasShown = () => firstPromptDueIn(tracker) === 0 && tracker.status.state !== 'running';
    await tracker.waitUntil(hasShown, performance.now() + dueIn, signal);
  }

  userInput(): 'none' | 'midLine' | 'typedAhead' {
    const { user } = this.keyboard;
    return !user.isMidLine ? 'none' : user.hasTypedAhead ? 'typedAhead' : 'midLine';
  }

  refreshUserInput(): Promise<void> {
    return this.keyboard.user.refresh();
  }

  strokesOf(input: Input): Strokes {
    return strokesOf(this.tracker, input);
  }

  async untilReadyForInput(signal: AbortSignal): Promise<void> {
    await untilReadyForInput(this.tracker, signal);
    await this.refreshUserInput();
  }

  async withInput<T>(read: CallRead, deadline: Deadline, use: (input: InputLease) => Promise<T>): Promise<T> {
    const lock = await this.lock.acquire(deadline.at, deadline.signal);
    const beforeInput = (echoed: string | undefined) => {
      this.expectAnswer(read);
      this.echo = echoed === undefined ? undefined : this.echoOf(echoed);
    };
    try {
      return await use(new Lease(this.tracker, this.keyboard, lock, read, deadline, beforeInput));
    } finally {
      read.release();
      lock.release();
    }
  }

  interrupt(read: CallRead, presses: number): Promise<void> {
    this.expectAnswer(read);
    return interrupt(this.tracker, this.keyboard, presses);
  }

  signal(read: CallRead, name: NodeJS.Signals): void {
    const { tracker } = this;
    this.expectAnswer(read);
    if (tracker.status.state === 'waiting') tracker.noteInput('control');
    tracker.backend.process!.signal(name);
  }

  stopInput(): void {
    this.keyboard.stopSending();
  }

  inputFromView(data: string): void {
    if (!this.tracker.ending) this.keyboard.fromView(data);
  }

  async sendRaw(text: string): Promise<void> {
    if (!this.tracker.ending) await this.keyboard.sendAsTyped(text);
  }

  noteUserInput(): void {
    this.tracker.emit('userTyped');
  }

  cells(theme: Theme): Cell[][] {
    return this.tracker.taps.display.cells(theme);
  }

  dump(): ScreenDump {
    return this.tracker.taps.display.dump();
  }

  mirrorTo(view: View, size: Size): Mirror {
    if (this.replay.text !== undefined) this.keyboard.noteReplay();
    return new Mirror(asShown(this.tracker), view, size, this.replay.text);
  }

  openTextFeed(describeOmission: DescribeOmission): TextFeed {
    return openTextFeed(this.tracker, describeOmission);
  }

  startRecording(path: string): void {
    this.recorder.start(path);
    this.emit('change');
  }

  stopRecording(): string {
    const path = this.recorder.stop();
    this.emit('change');
    return path;
  }

  get retainedBytes(): number {
    return this.tracker.screen.transcript.bytes;
  }

  shrinkTranscript(bytes: number): void {
    this.tracker.screen.transcript.shrinkTo(bytes);
  }

  resize(size: Size): void {
    this.tracker.resize(size);
  }

  close(): Promise<void> {
    return this.tracker.backend.close();
  }

  private get shellInfo(): ShellInfo | undefined {
    const { shell, isAsStarted } = this.tracker;
    if (!shell) return undefined;
    const { integration, inner } = shell.channel;
    return {
      dialect: integration.dialect,
      isStarting: shell.phase === 'starting',
      isAsStarted,
      inner: inner && !inner.isUsersOwn ? { where: shell.where ?? inner.kind, enteredBy: inner.enteredBy } : undefined,
    };
  }

  /** If the terminal is inside a shell that was entered, returns a test of whether it still is. */
  private followPlace(): (() => boolean) | undefined {
    const { shell, shells } = this.tracker;
    if (!shell) return undefined;
    const { generation } = shell;
    const isUnmarked = shell.phase === 'running' && this.isAtUnmarkedPrompt();
    if (!isUnmarked && !this.shellInfo?.inner) return undefined;
    return () => shells.all.includes(shell) && (!isUnmarked || shell.generation === generation);
  }

  private expectAnswer(read: CallRead): void {
    this.tracker.retireFinish();
    read.expectAnswer();
  }

  private echoOf(text: string): Echo | undefined {
    const { poller, backend, screen } = this.tracker;
    const hidden = poller.detection.state === 'secret' || !backend.echoes;
    return hidden ? undefined : new Echo(text, screen.cursorLine, screen.textBeforeCursor());
  }
}
