/** What a host and its clients say to each other, as JSON-RPC over a local socket. */
import type { Size } from '../backends/backend';
import type { Question } from '../tools/approval/request';
import type { Caller } from '../tools/caller';
import type { Notice } from '../tools/registry/terminalRegistry';
import type { Outcome } from '../tools/dispatch';
import type { Settings } from '../tools/settings';
import type { Summary } from '../tools/registry/summary';

export type { Size };

/**
 * Changes when a client could no longer work with an older host. `hello` and `shutdown` never change, so that any
 * release can tell the person what an older host is running, and end it when they say so.
 */
export const PROTOCOL = 'agent-terminals/1';

export interface Hello {
  protocol: string;
  token: string;
  /** A host has at most one window, which it shows its terminals in and asks its questions of. */
  role: 'window' | 'client';
}

export interface Welcome {
  /** With `incompatible`, a window's connection still keeps the host's programs running. */
  answer: 'accepted' | 'occupied' | 'incompatible';
  version: string;
  running: { id: string; command: string }[];
  /** A host of 0.1.0 does not say this, and would ignore the sandbox's settings. */
  confines?: boolean;
}

export interface ToolCall {
  tool: string;
  input: unknown;
  caller: Caller;
}

export interface WindowSettings extends Settings {
  /** How long the host waits for a window to return before it ends every process. */
  graceSeconds: number;
}

export type Control = { id: string } & (
  | { action: 'takeOver' | 'trust'; on: boolean; by: string; program?: string }
  | { action: 'record'; path?: string }
  | { action: 'stopRecording' }
);

/** A method's name, typed with what it takes and gives. `types` exists only for the compiler. */
export interface RpcRequest<Params, Result> {
  method: string;
  types?: [Params, Result];
}

export interface RpcNotification<Params> {
  method: string;
  types?: [Params];
}

const request = <Params, Result>(method: string): RpcRequest<Params, Result> => ({ method });
const notification = <Params>(method: string): RpcNotification<Params> => ({ method });
type Nothing = Record<string, never>;

export const toHost = {
  hello: request<Hello, Welcome>('hello'),
  shutdown: request<Nothing, void>('shutdown'),
  configure: request<WindowSettings, void>('configure'),
  /** The question that a call needs answered, or null. */
  review: request<ToolCall, Question | null>('review'),
  call: request<ToolCall, Outcome>('call'),
  /** Like `call`, but the host puts any question to its window first. */
  askAndCall: request<ToolCall, Outcome>('askAndCall'),
  list: request<Nothing, Summary[]>('list'),
  /** Resolves to the path of the recording, for those actions that have one. */
  control: request<Control, string | null>('control'),
  transcript: request<{ id: string }, string>('transcript'),
  /** Starts `draw` for a terminal, or tells the view's new size. A `readOnly` view never resizes the terminal. */
  watch: request<{ id: string; size: Size; readOnly?: boolean }, void>('watch'),
  /** InputLock `output` on or off, for all terminals. */
  follow: request<{ on: boolean }, void>('follow'),
  input: notification<{ id: string; data: string }>('input'),
};

export const toClient = {
  draw: notification<{ id: string; text: string }>('draw'),
  output: notification<{ id: string; text: string }>('output'),
  /** All of the terminals, whenever one has changed. */
  terminals: notification<Summary[]>('terminals'),
  /** For the window only, as are those that follow: an agent has sent input to this terminal. */
  used: notification<{ id: string }>('used'),
  notice: notification<Notice>('notice'),
  log: notification<{ text: string }>('log'),
  /** A process is about to start. The window answers once it has sent `configure` for any change to its environment. */
  refreshEnvironment: request<Nothing, void>('refreshEnvironment'),
  ask: request<{ agent: string; question: Question }, 'allow' | 'deny'>('ask'),
};
