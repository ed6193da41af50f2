import * as vscode from 'vscode';
import type { ToolInput, ToolName } from '../tools/catalog';
import type { Summary } from '../tools/registry/summary';
import type { AgentTerminal, AgentTerminalsApi, ExitEvent, Result, StateEvent, Target } from './api';
import { EXTENSION } from './callers';
import { signalOf } from './cancellation';
import type { HostConnection } from './hostConnection';

/** The compiler checks here that the published types still fit the tools' schemas. */
export function createApi(host: HostConnection, subscriptions: vscode.Disposable[]): AgentTerminalsApi {
  const operation =
    <Name extends ToolName>(tool: Name) =>
    async (input?: ToolInput<Name>, token?: vscode.CancellationToken) =>
      (await host.call(tool, input, EXTENSION, token && signalOf(token))).result;

  // The host sends text only while someone listens.
  let outputListeners = 0;
  const onOutput: AgentTerminalsApi['onOutput'] = (listener, self, disposables) => {
    if (outputListeners++ === 0) host.follow(true);
    const unfollow = new vscode.Disposable(() => --outputListeners === 0 && host.follow(false));
    const subscription = vscode.Disposable.from(host.onOutput(listener, self), unfollow);
    disposables?.push(subscription);
    return subscription;
  };

  const api: AgentTerminalsApi = {
    version: 1,
    run: operation('pty_run'),
    spawn: operation('pty_spawn'),
    connect: operation('pty_connect'),
    write: operation('pty_write'),
    keys: operation('pty_keys'),
    poll: operation('pty_poll'),
    read: operation('pty_read'),
    screen: operation('pty_screen'),
    list: operation('pty_list'),
    kill: operation('pty_kill'),
    open: async (input = {}, token) =>
      terminalObject(api, host, await ('protocol' in input ? api.connect(input, token) : api.spawn(input, token))),
    onOutput,
    ...stateEvents(host, subscriptions),
  };
  return Object.freeze(api);
}

function stateEvents(
  host: HostConnection,
  subscriptions: vscode.Disposable[],
): Pick<AgentTerminalsApi, 'onState' | 'onExit'> {
  const states = new vscode.EventEmitter<StateEvent>();
  const exits = new vscode.EventEmitter<ExitEvent>();
  let known = new Map<string, Summary['state']>();
  const announce = (terminals: Summary[]) => {
    const before = known;
    known = new Map(terminals.map(({ id, state }) => [id, state]));
    for (const terminal of terminals.filter(({ id, state }) => before.get(id) !== state)) {
      states.fire({ id: terminal.id, state: terminal.state, inferred: terminal.inferred });
      if (terminal.state === 'exited') exits.fire(exitOf(terminal));
    }
  };
  subscriptions.push(
    states,
    exits,
    host.onChange(() => announce(host.terminals)),
    host.onLost((cause) =>
      announce(host.terminals.map((terminal) => ({ ...terminal, state: 'exited', exitCode: undefined, cause }))),
    ),
  );
  return { onState: states.event, onExit: exits.event };
}

function exitOf({ id, exitCode, signal, cause }: ExitEvent): ExitEvent {
  return { id, exitCode, signal, cause };
}

function terminalObject(api: AgentTerminalsApi, host: HostConnection, opened: Result): AgentTerminal {
  const { id } = opened;
  const listeners: vscode.Disposable[] = [];
  const own =
    <T extends Target>(event: vscode.Event<T>): vscode.Event<T> =>
    (listener, self, disposables) => {
      const subscription = event((fired) => fired.id === id && void listener.call(self, fired), undefined, disposables);
      listeners.push(subscription);
      return subscription;
    };
  const find = () => host.terminals.find((terminal) => terminal.id === id);
  const now = find() ?? opened;

  return {
    id,
    opened,
    exited: new Promise((resolve) => (now.state === 'exited' ? resolve(exitOf(now)) : own(api.onExit)(resolve))),
    run: (command, options) => api.run({ ...options, id, command }),
    write: (text, options) => api.write({ ...options, id, text }),
    keys: (keys, options) => api.keys({ ...options, id, keys }),
    poll: (options) => api.poll({ ...options, id }),
    read: (options) => api.read({ ...options, id }),
    screen: (options) => api.screen({ ...options, id }),
    onOutput: own(api.onOutput),
    onState: own(api.onState),
    onExit: own(api.onExit),
    async dispose() {
      // Disposing must not throw. It is refused while the person has the terminal, which then stays theirs.
      if (find()) await api.kill({ id, cleanup: true }).catch(host.logError);
      for (const listener of listeners.splice(0)) listener.dispose();
    },
  };
}
