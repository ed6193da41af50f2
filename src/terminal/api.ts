/** What the rest of the program can do with a terminal. */
import type { Ending, Size } from '../backends/backend';
import type { Theme } from '../text/colours';
import type { Dialect } from '../text/dialect';
import type { Foreground } from './detect/foreground';
import type { UnexplainedWait } from './detect/stateClassifier';
import type { Input, Strokes } from './input/strokes';
import type { InputTarget } from './input/target';
import type { Deadline, InputLease } from './lease';
import type { Mirror, View } from './output/mirror';
import type { TextFeed } from './output/textFeed';
import type { DescribeOmission } from './read/excerpt';
import type { Read, ReadOptions } from './read/read';
import type { Cell } from './screen/cells';
import type { ScreenDump } from './screen/dump';
import type { LineSource } from './screen/lines';
import type { ScreenSnapshot } from './screen/snapshot';
import type { Status } from './status';
import type { Activity } from './tracker';

/** A terminal at one moment. It does not change afterwards. */
export interface TerminalInfo {
  readonly title: string;
  readonly cwd: string | undefined;
  /** Undefined for a connection, and on Windows for the first moments. */
  readonly pid: number | undefined;
  readonly isConnection: boolean;
  readonly activity: Activity;
  /** `running` unless something else is known to hold right now. */
  readonly status: Status;
  /** Does not flicker to `running` with each key and each redraw, so it suits an overview. */
  readonly lastKnownStatus: Status;
  readonly ending: Ending | undefined;
  /** That of the shell's last command, until the next input. */
  readonly exitCode: number | undefined;
  /** Present if a program wants the keyboard, and the screen does not show it. */
  readonly unexplainedWait: UnexplainedWait | undefined;
  /** At a password prompt, a name for that question, which differs when it is asked again. */
  readonly secretPrompt: string | undefined;
  /** Present if the terminal has a shell that can run commands. */
  readonly shell: ShellInfo | undefined;
  /** Whether it is known whether input would go to the shell or to a program. */
  readonly isReadyForInput: boolean;
  /** Whether a call is typing, waiting to, or waiting for its answer. */
  readonly inputInUse: boolean;
  readonly size: Size;
  /** The path of the recording that is being written. */
  readonly recording: string | undefined;
}

export interface ShellInfo {
  readonly dialect: Dialect;
  /** Whether it has yet to reach a prompt with our marks, and whether nobody has typed a line into it since it began. */
  readonly isStarting: boolean;
  readonly isAsStarted: boolean;
  /** Present for a shell that was entered from the terminal's own. `where` is its user and machine. */
  readonly inner: { readonly where: string; readonly enteredBy: string } | undefined;
}

export interface TerminalEvents {
  /** The screen has taken more output. It is whole characters of UTF-8, and is overwritten after the event. */
  output: [chunk: Buffer];
  /** `info` may have changed. */
  change: [];
  exit: [];
  /** Something went wrong that no call is there to hear of. */
  trouble: [message: string];
}

export interface Terminal {
  readonly id: string;
  readonly info: TerminalInfo;
  on<Name extends keyof TerminalEvents>(name: Name, listener: (...args: TerminalEvents[Name]) => void): unknown;
  off<Name extends keyof TerminalEvents>(name: Name, listener: (...args: TerminalEvents[Name]) => void): unknown;

  /** The present directory of the last shell or program that is known to be on this machine. */
  localDirectory(): string | undefined;
  /** Says that the command which is about to start, or the program, is not meant to end. */
  markAsServer(): void;
  /** The TCP ports that a server listens on. Undefined for anything else, and where the system does not tell. */
  serverPorts(): number[] | undefined;

  // Reading. Each agent has a place of its own in the output.

  /** Begins one call's reading on behalf of `agent`. */
  beginRead(agent: string, options: ReadOptions): Read;
  unreadLines(agent: string): number;
  /** Whether some agent has read all of the output. */
  readonly wasRead: boolean;
  /** Adds a note for every agent. */
  addNote(text: string): void;
  /** Every line that is kept. Valid until more output arrives. */
  lines(): LineSource;
  screen(): ScreenSnapshot;
  /** Looks at the program now, and waits until it wants input or the deadline has passed. */
  untilSettled(deadline: Deadline): Promise<void>;

  // Input. `read` is that of the call which sends it, and then waits for the answer.

  foreground(): Foreground;
  /** Returns a test of whether the program that is in the foreground now still is. */
  followForeground(): () => boolean;
  inputTarget(): InputTarget;
  /** Whether the terminal seems to be at the empty prompt of a shell that sends no marks, as behind ssh. */
  isAtUnmarkedPrompt(): boolean;
  /** If such a shell is about to show its first prompt, waits for that. */
  untilInnerPrompt(signal: AbortSignal): Promise<void>;
  /** Whether an agent's input would land in the middle of a person's. `typedAhead`: theirs is for a later reader. */
  userInput(): 'none' | 'midLine' | 'typedAhead';
  /** Brings `userInput` up to date. */
  refreshUserInput(): Promise<void>;
  /** What to type for this input, in the program's present modes. */
  strokesOf(input: Input): Strokes;
  /** Also refreshes `userInput`. Rejects if the shell does not show its prompt. */
  untilReadyForInput(signal: AbortSignal): Promise<void>;
  /** Calls `use` once the calls that came before have typed. */
  withInput<T>(read: Read, deadline: Deadline, use: (input: InputLease) => Promise<T>): Promise<T>;
  /** Presses Ctrl+C, ahead of whatever else is being sent. */
  interrupt(read: Read, presses: number): Promise<void>;
  /** Signals the foreground job. */
  signal(read: Read, name: NodeJS.Signals): void;
  /** Drops what an agent's call has not yet sent. */
  stopInput(): void;
  /** Takes what a view sends: a person's keys. Throws for text that the terminal's encoding cannot carry. */
  inputFromView(data: string): void;
  /** Sends text as it is, with no pacing and no lock. Resolves once the program has taken it, or has ended. */
  sendRaw(text: string): Promise<void>;
  /** A person has sent input in some other way, which agents should hear of. */
  noteUserInput(): void;

  // Showing and keeping the output.

  cells(theme: Theme): Cell[][];
  dump(): ScreenDump;
  mirrorTo(view: View, size: Size): Mirror;
  openTextFeed(describeOmission: DescribeOmission): TextFeed;
  startRecording(path: string): void;
  /** Returns the recording's path. */
  stopRecording(): string;
  /** The memory that the transcript holds. */
  readonly retainedBytes: number;
  shrinkTranscript(bytes: number): void;

  resize(size: Size): void;
  /** Ends the program and all that it started. Its output stays readable. */
  close(): Promise<void>;
}
