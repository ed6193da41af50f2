/** The API that Agent Terminals gives other extensions. docs/api.md has an example, and docs/tools.md each field. */
import type { CancellationToken, Disposable, Event } from 'vscode';

export interface AgentTerminalsApi {
  /** Within one version, members and fields are only ever added. */
  readonly version: 1;

  run(input: RunInput, token?: CancellationToken): Promise<Result>;
  spawn(input?: SpawnInput, token?: CancellationToken): Promise<Result>;
  connect(input: ConnectInput, token?: CancellationToken): Promise<Result>;
  write(input: Target & WaitOptions & { text: string; submit?: boolean }, token?: CancellationToken): Promise<Result>;
  keys(input: Target & WaitOptions & { keys: string[] }, token?: CancellationToken): Promise<Result>;
  poll(input: (Target | { ids: string[] }) & WaitOptions, token?: CancellationToken): Promise<Result>;
  read(input: Target & ReadOptions, token?: CancellationToken): Promise<ReadResult>;
  screen(input: Target & ScreenOptions): Promise<ScreenResult>;
  list(): Promise<ListResult>;
  kill(input: Target & { signal?: string; cleanup?: boolean }): Promise<Result>;

  /** Like `spawn`, or with a `protocol` like `connect`, but gives an object that stands for the terminal. */
  open(input?: SpawnInput | ConnectInput, token?: CancellationToken): Promise<AgentTerminal>;

  /** New text in any terminal, as a person sees it. Listening leaves it unread for `poll` and for agents. */
  readonly onOutput: Event<OutputEvent>;
  /** A state that lasts less than 30 ms may pass without an event. */
  readonly onState: Event<StateEvent>;
  /** Comes after the terminal's last output. */
  readonly onExit: Event<ExitEvent>;
}

/** Disposing of it ends its processes and removes it. */
export interface AgentTerminal extends Disposable {
  readonly id: string;
  /** The result of opening it, with the output until then. */
  readonly opened: Result;
  /** Resolves when it exits, even if that has already happened. */
  readonly exited: Promise<ExitEvent>;

  run(command: string, options?: WaitOptions & { cwd?: string; server?: boolean }): Promise<Result>;
  write(text: string, options?: WaitOptions & { submit?: boolean }): Promise<Result>;
  keys(keys: string[], options?: WaitOptions): Promise<Result>;
  poll(options?: WaitOptions): Promise<Result>;
  read(options?: ReadOptions): Promise<ReadResult>;
  screen(options?: ScreenOptions): Promise<ScreenResult>;
  dispose(): Promise<void>;

  readonly onOutput: Event<OutputEvent>;
  readonly onState: Event<StateEvent>;
  readonly onExit: Event<ExitEvent>;
}

export interface Target {
  id: string;
}

export interface Status {
  state: 'idle' | 'running' | 'waiting' | 'secret' | 'exited';
  /** The state is a guess from the screen. */
  inferred?: boolean;
}

export interface Ending {
  exitCode?: number;
  signal?: string;
  /** Why a connection ended. */
  cause?: string;
}

export type OutputEvent = Target & { text: string };
export type StateEvent = Target & Status;
export type ExitEvent = Target & Ending;

export interface WaitOptions {
  timeoutMs?: number;
  /** A regular expression to wait for in new output. */
  until?: string;
  waitFor?: 'settled' | 'output' | 'quiet' | 'exit';
  maxBytes?: number;
}

export interface RunInput extends WaitOptions {
  command: string;
  id?: string;
  cwd?: string;
  server?: boolean;
}

export interface SpawnInput extends WaitOptions {
  command?: string;
  args?: string[];
  cwd?: string;
  env?: Record<string, string>;
  title?: string;
  cols?: number;
  rows?: number;
  encoding?: string;
  notifyOnExit?: boolean;
  pty?: boolean;
  profile?: string;
  record?: string | boolean;
  server?: boolean;
}

export interface ConnectInput extends WaitOptions {
  protocol: 'tcp' | 'telnet' | 'serial';
  host?: string;
  port?: number;
  path?: string;
  baudRate?: number;
  encoding?: string;
}

export interface ReadOptions {
  fromLine?: number;
  offset?: number;
  limit?: number;
  pattern?: string;
  ignoreCase?: boolean;
  context?: number;
  column?: number;
  maxBytes?: number;
}

export interface ScreenOptions {
  cols?: number;
  rows?: number;
  image?: boolean;
  maxBytes?: number;
}

export interface Highlight {
  row: number;
  col: number;
  text: string;
}

export interface Result extends Target, Status, Ending {
  reason: 'settled' | 'pattern' | 'output' | 'quiet' | 'timeout' | 'cancelled';
  output: string;
  where?: string;
  cwd?: string;
  ports?: number[];
  screen?: string;
  highlights?: Highlight[];
  earlierOutput?: string;
  omitted?: number;
  omittedRange?: { offset: number; limit: number };
  droppedLines?: number;
  totalLines: number;
  bytesSent?: number;
  notes?: string[];
}

export interface ReadResult extends Target {
  lines: { number: number; text: string; nextColumn?: number; isContext?: boolean }[];
  totalLines: number;
  matches?: number;
  nextOffset?: number;
  droppedLines?: number;
  notes?: string[];
}

export interface ScreenResult extends Target, Status, Ending {
  screen: string;
  cols: number;
  rows: number;
  cursor: { row: number; col: number; visible: boolean };
  highlights: Highlight[];
  /** A PNG, in base64. */
  image?: string;
  notes?: string[];
}

export interface TerminalInfo extends Target, Status, Ending {
  title: string;
  command: string;
  pid?: number;
  cwd?: string;
  unreadLines: number;
  takenOver: boolean;
}

export interface ListResult {
  terminals: TerminalInfo[];
  profiles: { name: string; command?: string; description?: string; problem?: string }[];
  paused: boolean;
  notes?: string[];
}
