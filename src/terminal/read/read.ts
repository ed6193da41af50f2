import { cut, jsonBytes } from '../../text/budget';
import type { Pattern } from '../../text/pattern';
import type { Lines } from '../screen/lines';
import { fitScreen, type Highlight } from '../screen/screenText';
import { snapshotOf, type ScreenSnapshot } from '../screen/snapshot';
import type { LineRange } from '../screen/transcript';
import type { Finish } from '../tracker';
import type { Echo } from './echo';
import { excerpt, type DescribeOmission } from './excerpt';
import { PatternSearch } from './patternSearch';
import type { ReadPort } from './port';
import type { Reader } from './reader';
import { wait, type Reason, type WaitFor } from './wait';

export interface ReadOptions {
  /** By default `settled`, or for a server its answer. */
  waitFor: WaitFor | undefined;
  /** The call starts a server, and by default waits until that is ready. */
  server: boolean;
  /** In place of `waitFor`. */
  until: Pattern | undefined;
  maxBytes: number;
  /** Words the line that stands for those left out. */
  describeOmission: DescribeOmission;
}

/** What a call takes from a terminal. */
export interface Output {
  text: string;
  /** The lines that `text` stands for. */
  range: LineRange;
  /** The lines that `text` leaves out or cuts short. */
  omitted?: LineRange;
  /** What was still unread when the command began. */
  earlierOutput?: string;
  /** While a full-screen program is up. */
  screen?: string;
  highlights?: Highlight[];
  /** The same screen, if `screen` has all of it. It does not count towards the size. */
  snapshot?: ScreenSnapshot;
}

/** One call's reading of a terminal, on behalf of one agent: it waits, and then takes what that agent has not read. */
export interface Read {
  /** Ending the wait never touches the program or its output. */
  wait(deadline: number, signal: AbortSignal): Promise<Reason>;
  /** That of a command which the agent had not heard the end of when the wait began. */
  readonly exitCode: number | undefined;
  /** False while another call of the same agent waits for the answer to its input, since the output is that call's. */
  readonly mayTake: boolean;
  /** Whether the terminal has finished or wants input, and this agent has been told so and has read it all. */
  readonly isFullyReported: boolean;
  /** Whether the terminal has left the inner shell that this agent last saw it in. It is true only once. */
  takeDeparture(): boolean;
  /** Adds a note for this agent alone. */
  addNote(text: string): void;
  /** The oldest notes that fit. The others stay for a later call. */
  takeNotes(bytes: number): string[];
  /** Marks the output and the exit code as read. The JSON of what it returns has at most `bytes`. */
  take(bytes: number): Output;
}

/** What a read needs from the side of the terminal that types. */
interface InputContext {
  lastEcho: () => Echo | undefined;
  /** Whether the shell is at a prompt at which nobody has typed. */
  isPromptUntouched: () => boolean;
  isServer: () => boolean;
  /** If the terminal is inside a shell that was entered, returns a test of whether it still is. */
  followPlace: () => (() => boolean) | undefined;
}

/** An unfinished line that is this fresh is probably still being written, and is left for the next result. */
const FRESH_LINE_MS = 50;

/** In a wait's result they come with every key, so only the few that can be a selection are given. */
const MAX_HIGHLIGHTS = 4;

/** A `Read`, and the steps that keep it in line with the input that its call sends. */
export class CallRead implements Read {
  private search: PatternSearch | undefined;
  private reason: Reason = 'settled';
  private finish: Finish | undefined;
  private inputAt: number | undefined;

  constructor(
    private readonly port: ReadPort,
    private readonly reader: Reader,
    private readonly options: ReadOptions,
    private readonly input: InputContext,
  ) {}

  get exitCode(): number | undefined {
    return this.finish?.exitCode;
  }

  get mayTake(): boolean {
    return (this.reader.reservedBy ?? this) === this;
  }

  get isFullyReported(): boolean {
    const { port, reader } = this;
    const { state } = port.lastKnownStatus;
    const isSame =
      state === reader.lastResult.state && (port.finish ?? reader.reportedFinish) === reader.reportedFinish;
    return state !== 'running' && isSame && reader.unreadLines === 0;
  }

  takeDeparture(): boolean {
    const { lastResult } = this.reader;
    const departed = lastResult.isStillInside?.() === false;
    if (departed) lastResult.isStillInside = undefined;
    return departed;
  }

  addNote(text: string): void {
    this.reader.notes.add(text);
  }

  async wait(deadline: number, signal: AbortSignal): Promise<Reason> {
    const { port, reader, inputAt } = this;
    const { lastEcho } = this.input;
    const { reportedFinish } = reader;
    const newFinish = () => (port.finish === reportedFinish ? undefined : port.finish);
    const search = this.search ?? this.startSearch('unread');
    const { server, waitFor = server ? 'ready' : this.input.isServer() ? 'answer' : 'settled' } = this.options;
    this.reason = await wait(port, reader, { waitFor, search, newFinish, lastEcho, inputAt, deadline, signal });
    this.finish = newFinish();
    return this.reason;
  }

  takeNotes(bytes: number): string[] {
    return this.reader.notes.take(bytes);
  }

  take(bytes: number): Output {
    const { port, reader } = this;
    const { screen, status } = port;
    const { cursor } = reader;
    const lines = screen.lines();
    reader.reportedFinish = this.finish ?? reader.reportedFinish;
    reader.lastResult = {
      secretPrompt: status.state === 'secret' ? port.secretPrompt : undefined,
      outputAt: port.outputAt,
      state: status.state,
      isStillInside: this.input.followPlace(),
    };

    const output: Omit<Output, 'range'> = { text: '' };
    const room = () => bytes - Buffer.byteLength(JSON.stringify(output));
    const earlierOutput = reader.notes.takeEarlierOutput();
    if (earlierOutput !== '') output.earlierOutput = cut(earlierOutput, room() / 3, 'end');
    if (this.input.isPromptUntouched()) cursor.keepPromptHidden();
    const end = this.takeUpTo(lines);
    const range = cursor.unreadRange(lines, end);
    const snapshot = screen.modes.fullScreen && !port.ending ? snapshotOf(screen) : undefined;
    if (snapshot) {
      const highlights = snapshot.highlights.slice(0, MAX_HIGHLIGHTS);
      if (highlights.length > 0 && jsonBytes(JSON.stringify(highlights)) < room() / 4) output.highlights = highlights;
      output.screen = fitScreen(snapshot.text, cursor.count(lines, end) > 0 ? room() * 0.75 : room());
    }
    const { text, omitted } = excerpt(cursor, lines, end, room(), this.options.describeOmission);
    cursor.advance(lines, end);
    // While a program runs, successive outputs add up to exactly what it printed.
    const finished = status.state === 'idle' || status.state === 'exited';
    if (snapshot && snapshot.text === output.screen) {
      output.snapshot = { ...snapshot, highlights: output.highlights ?? [] };
    }
    return { ...output, text: finished ? text.replace(/\n$/, '') : text, range, omitted };
  }

  /** The call begins to type, so the output from here on is its answer. */
  reserve(): void {
    this.reader.reservedBy = this;
  }

  release(): void {
    if (this.reader.reservedBy === this) this.reader.reservedBy = undefined;
  }

  /** Call just before input is sent. What is on the screen by then is not the answer to it. */
  expectAnswer(): void {
    this.inputAt = performance.now();
    this.reader.cursor.overlookRedraw();
    this.search = this.startSearch('new');
  }

  /** What a background job or an earlier command printed is not the next command's output, and must not be lost. */
  setAsideUnread(): void {
    const { port, reader, options } = this;
    port.backend.process?.drain();
    const lines = port.screen.lines();
    const end = port.readableEnd(lines);
    if (this.input.isPromptUntouched()) reader.cursor.keepPromptHidden();
    reader.notes.addEarlierOutput(
      excerpt(reader.cursor, lines, end, options.maxBytes / 4, options.describeOmission).text,
    );
    this.skipUnread();
  }

  skipUnread(): void {
    this.reader.cursor.skipAll();
  }

  private startSearch(scope: 'unread' | 'new'): PatternSearch | undefined {
    const { until } = this.options;
    return (
      until && new PatternSearch(this.port, this.reader.cursor.fork(), until, scope === 'new', this.input.lastEcho)
    );
  }

  private takeUpTo(lines: Lines): number {
    const { port } = this;
    const end = port.readableEnd(lines);
    // What prompt hooks or a line editor print after the command is not its output. It stays for the next call.
    if (this.inputAt !== undefined && this.finish && this.reason === 'settled' && port.status.state === 'idle') {
      return Math.min(end, Math.max(this.finish.outputEnd, this.reader.cursor.next));
    }
    const beingWritten =
      lines.isOpen(end - 1) && port.status.state === 'running' && performance.now() - port.outputAt < FRESH_LINE_MS;
    return beingWritten && this.reason !== 'pattern' && this.reader.cursor.count(lines, end - 1) > 0 ? end - 1 : end;
  }
}
