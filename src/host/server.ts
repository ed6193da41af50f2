import { randomBytes, timingSafeEqual } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { setFlagsFromString } from 'node:v8';
import { version } from '../../package.json';
import { logAction } from '../tools/approval/gate';
import { TerminalRegistry } from '../tools/registry/terminalRegistry';
import { callTool, review, type Outcome } from '../tools/dispatch';
import type { Settings } from '../tools/settings';
import { summarize } from '../tools/registry/summary';
import type { Call } from '../tools/tool';
import { applyControl, transcriptOf } from './controls';
import { startsProcess } from './environment';
import { Peer } from './peer';
import { privateFolders, stateFolder } from './paths';
import { PROTOCOL, toClient, toHost, type Hello, type ToolCall, type Welcome, type WindowSettings } from './protocol';
import { listen, scratchFolder, type HostRecord, type Listener } from './records';
import { Views } from './views';

export interface HostOptions {
  /** Names the window's workspace. Undefined for a standalone server, which takes no window. */
  workspace?: string;
  /** For a host that a shell command starts: see its record. */
  onDemand?: string;
  folders: string[];
  settings: Settings;
}

interface HostEvents {
  /** A window has come or gone. */
  attended: [attended: boolean];
  /** Their number has changed. */
  connections: [];
  configured: [settings: WindowSettings];
  /** A client has asked it to end. */
  shutdown: [];
}

/** Changes within this time make one list, so that a quick command does not make the overview flicker. */
const PUBLISH_MS = 30;

/** What is logged or announced while a window reloads is handed to the next one, up to this many messages. */
const MAX_UNDELIVERED = 1000;

/** Serves a registry of terminals to its window and to other clients. */
export class Host extends EventEmitter<HostEvents> {
  readonly registry: TerminalRegistry;
  private readonly clients = new Map<Peer, Views>();
  private readonly sockets = new Set<Socket>();
  private window: Peer | undefined;
  private readonly undelivered: ((window: Peer) => void)[] = [];
  private publishing: NodeJS.Timeout | undefined;
  private published = '';

  static async start(options: HostOptions): Promise<Host> {
    // In a flood V8 would grow its young generation by 50 MB, to hold chunks that are garbage at once.
    setFlagsFromString('--semi-space-growth-factor=1');
    const { workspace, onDemand, folders } = options;
    const token = randomBytes(16).toString('hex');
    const listener = await listen('host', { workspace, onDemand, folders, token }, (socket) => host.accept(socket));
    const host: Host = new Host(options, listener);
    return host;
  }

  private constructor(
    { settings }: HostOptions,
    private readonly listener: Listener<'host'>,
  ) {
    super();
    const registry = new TerminalRegistry(settings, {
      scratch: scratchFolder(listener.record.name),
      state: stateFolder(settings.cwd),
      private: privateFolders(),
    });
    this.registry = registry;
    registry.on('change', () => this.publishSoon());
    registry.on('opened', (managed) => {
      for (const views of this.clients.values()) views.open(managed);
      // At once, so that a client knows of a terminal, and of its exit, before any result that names them.
      managed.terminal.on('exit', () => this.publish());
      this.publish();
    });
    registry.on('removed', (managed) => {
      for (const views of this.clients.values()) views.close(managed);
      this.publish();
    });
    registry.on('used', ({ terminal }) => this.window?.tell(toClient.used, { id: terminal.id }));
    registry.on('notice', (notice) => this.tellWindow((window) => window.tell(toClient.notice, notice)));
    registry.on('log', (text) => this.log(text));
  }

  get record(): HostRecord {
    return this.listener.record;
  }

  get connections(): number {
    return this.sockets.size;
  }

  log(text: string): void {
    this.tellWindow((window) => window.tell(toClient.log, { text }));
  }

  /** Ends every process, and stops serving. */
  async close(): Promise<void> {
    await this.registry.close();
    clearTimeout(this.publishing);
    this.listener.close();
    for (const socket of this.sockets) socket.destroySoon();
  }

  private tellWindow(tell: (window: Peer) => void): void {
    if (this.window) tell(this.window);
    else if (this.undelivered.push(tell) > MAX_UNDELIVERED) this.undelivered.shift();
  }

  private accept(socket: Socket): void {
    const peer = new Peer(socket);
    this.sockets.add(socket);
    this.emit('connections');
    socket.on('close', () => {
      this.sockets.delete(socket);
      this.emit('connections');
      this.clients.get(peer)?.dispose();
      this.clients.delete(peer);
      if (this.window !== peer) return;
      this.window = undefined;
      this.emit('attended', false);
    });
    peer.handle(toHost.hello, (hello) => this.greet(peer, hello));
  }

  private greet(peer: Peer, { token, protocol, role }: Hello): Welcome {
    const [given, expected] = [Buffer.from(String(token)), Buffer.from(this.record.token)];
    if (peer.greeted || given.length !== expected.length || !timingSafeEqual(given, expected)) {
      throw new Error('This host serves only the user who started it.');
    }
    const running = this.registry.running.map(summarize).map(({ id, command }) => ({ id, command }));
    if (role === 'window' && (this.window || this.record.workspace === undefined)) {
      return { answer: 'occupied', version, running };
    }

    peer.greeted = true;
    peer.handle(toHost.shutdown, () => void this.emit('shutdown'));
    if (protocol === PROTOCOL) this.serve(peer);
    if (role === 'window') {
      this.window = peer;
      this.emit('attended', true);
      if (protocol === PROTOCOL) for (const tell of this.undelivered.splice(0)) tell(peer);
    }
    return { answer: protocol === PROTOCOL ? 'accepted' : 'incompatible', version, running, confines: true };
  }

  private serve(peer: Peer): void {
    const { registry } = this;
    const views = new Views(registry, peer);
    this.clients.set(peer, views);
    peer.handle(toHost.configure, (settings) => {
      registry.configure(settings);
      this.emit('configured', settings);
    });
    peer.handle(toHost.review, (toolCall, signal) =>
      this.withEnvironment(
        toolCall,
        signal,
        async (call) => (await review(call, toolCall.tool, toolCall.input)) ?? null,
      ),
    );
    peer.handle(toHost.call, (toolCall, signal) =>
      this.withEnvironment(toolCall, signal, (call) => callTool(call, toolCall.tool, toolCall.input)),
    );
    peer.handle(toHost.askAndCall, (toolCall, signal) =>
      this.withEnvironment(toolCall, signal, (call) => this.askAndCall(call, toolCall)),
    );
    peer.handle(toHost.list, () => registry.all.map(summarize));
    peer.handle(toHost.control, (control) => applyControl(registry, control));
    peer.handle(toHost.transcript, ({ id }) => transcriptOf(registry, id));
    peer.handle(toHost.watch, ({ id, size, readOnly }) =>
      views.watch(registry.get(id), size, !readOnly && (peer === this.window || !this.window)),
    );
    peer.handle(toHost.follow, ({ on }) => views.follow(on));
    peer.on(toHost.input, ({ id, data }) => {
      try {
        registry.get(id).terminal.inputFromView(data);
      } catch (error) {
        peer.tell(toClient.notice, { id, level: 'warning', text: (error as Error).message });
      }
    });
  }

  /** Carries out a call. One that starts a process first waits for the window to bring its environment up to date. */
  private async withEnvironment<T>(
    { tool, input, caller }: ToolCall,
    signal: AbortSignal,
    act: (call: Call) => Promise<T>,
  ): Promise<T> {
    const call = { registry: this.registry, caller, signal };
    // A call that was approved in the chat has just been through this, for its review.
    if (this.window && !caller.approval && startsProcess(call, tool, input)) {
      // A window of an earlier release does not know the request.
      await this.window.request(toClient.refreshEnvironment, {}, signal).catch(() => {});
    }
    return act(call);
  }

  private async askAndCall(call: Call, { tool, input }: ToolCall): Promise<Outcome> {
    const { caller, signal } = call;
    const question = await review(call, tool, input);
    if (question) {
      const asked = this.window?.request(toClient.ask, { agent: caller.name, question }, signal);
      const answer = await asked?.catch(() => undefined);
      if (answer === undefined) {
        throw new Error(
          'This needs approval, and the VS Code window is closed or reloading. Nothing was done. Try again.',
        );
      }
      if (answer !== 'allow') {
        logAction(call, `${question.action} was not allowed.`);
        throw new Error('The person did not allow this, so nothing was done. Ask them how to go on.');
      }
      call.caller = {
        ...caller,
        approval: { fingerprint: question.fingerprint, by: 'the person, in the window', isPersons: true },
      };
    }
    return callTool(call, tool, input);
  }

  private publishSoon(): void {
    this.publishing ??= setTimeout(() => this.publish(), PUBLISH_MS);
  }

  private publish(): void {
    clearTimeout(this.publishing);
    this.publishing = undefined;
    if (this.clients.size === 0) return;
    const terminals = this.registry.all.map(summarize);
    const text = JSON.stringify(terminals);
    if (text === this.published) return;
    this.published = text;
    for (const [peer, views] of this.clients) {
      if (peer.congested) {
        this.published = '';
        this.publishSoon();
        continue;
      }
      views.flushExited();
      peer.tell(toClient.terminals, terminals);
    }
  }
}
