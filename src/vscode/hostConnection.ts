import * as vscode from 'vscode';
import type { HostClient } from '../host/client';
import { toClient, toHost, type Control, type ToolCall } from '../host/protocol';
import type { HostRecord } from '../host/records';
import type { Question } from '../tools/approval/request';
import type { Caller } from '../tools/caller';
import type { ToolName, ToolResult } from '../tools/catalog';
import type { Notice } from '../tools/registry/terminalRegistry';
import type { Outcome } from '../tools/dispatch';
import type { Summary } from '../tools/registry/summary';
import type { WindowEnvironment } from './environment/windowEnvironment';
import { holdOlderHost, warnOfHostWithoutSandbox } from './olderHost';
import { affectsHost, readSettings, workspaceFolders } from './settings';

export type Asker = (agent: string, question: Question, signal: AbortSignal) => Promise<'allow' | 'deny'>;

/**
 * This window's connection to its host. It starts one when that is first needed, and another if that one dies.
 * What that takes is loaded only then, to keep activation short.
 */
export class HostConnection implements vscode.Disposable {
  /** The host's terminals, as it last told them. */
  terminals: Summary[] = [];
  ask: Asker = () => Promise.resolve('deny');

  private readonly emitters = {
    change: new vscode.EventEmitter<{ restored: boolean }>(),
    draw: new vscode.EventEmitter<{ id: string; text: string }>(),
    output: new vscode.EventEmitter<{ id: string; text: string }>(),
    used: new vscode.EventEmitter<{ id: string }>(),
    notice: new vscode.EventEmitter<Notice>(),
    lost: new vscode.EventEmitter<string>(),
  };
  /** `restored` says that the terminals were there before this window was. */
  readonly onChange = this.emitters.change.event;
  readonly onDraw = this.emitters.draw.event;
  readonly onOutput = this.emitters.output.event;
  readonly onUsed = this.emitters.used.event;
  readonly onNotice = this.emitters.notice.event;
  /** The host has ended by itself, in the way that the text says. `terminals` still lists what it had. */
  readonly onLost = this.emitters.lost.event;

  private client: HostClient | undefined;
  private environment: WindowEnvironment | undefined;
  private connecting: Promise<unknown> = Promise.resolve();
  private following = false;
  private readonly disposables: vscode.Disposable[] = Object.values(this.emitters);

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly log: vscode.LogOutputChannel,
  ) {
    const configure = () => void this.configure();
    this.disposables.push(
      vscode.workspace.onDidChangeConfiguration((change) => affectsHost(change) && configure()),
      vscode.workspace.onDidChangeWorkspaceFolders(configure),
      vscode.window.onDidChangeActiveColorTheme(configure),
      vscode.env.onDidChangeShell(configure),
    );
  }

  get paused(): boolean {
    return this.context.workspaceState.get('paused', false);
  }

  async setPaused(paused: boolean, by: Caller): Promise<void> {
    if (paused === this.paused) return;
    // The state reads back at once, and the host must not wait for it to be saved.
    const saved = this.context.workspaceState.update('paused', paused);
    await this.configure();
    this.log.info(`${by.name} ${paused ? 'paused' : 'resumed'} agents.`);
    this.emitters.change.fire({ restored: false });
    await saved;
  }

  /** Picks up the terminals that outlived a reload. Starts nothing. */
  restore(): Promise<unknown> {
    return this.inTurn(() => new Promise(setImmediate).then(() => this.adopt()));
  }

  /** The connection, to a host that is started now if need be. */
  async connect(): Promise<HostClient> {
    return this.client ?? this.inTurn(async () => this.client ?? (await this.start()));
  }

  async call<Name extends ToolName>(
    tool: Name,
    input: unknown,
    caller: Caller,
    signal?: AbortSignal,
  ): Promise<Outcome<ToolResult<Name>>> {
    return (await (await this.connect()).request(toHost.call, { tool, input, caller }, signal)) as Outcome<
      ToolResult<Name>
    >;
  }

  /** Like `call`, but the host first puts any question to this window. */
  async askAndCall(call: ToolCall, signal: AbortSignal): Promise<Outcome> {
    return (await this.connect()).request(toHost.askAndCall, call, signal);
  }

  async review(call: ToolCall, signal: AbortSignal): Promise<Question | null> {
    return (await this.connect()).request(toHost.review, call, signal);
  }

  async control(control: Control): Promise<string | null> {
    return (await this.connect()).request(toHost.control, control);
  }

  /** Sends the present settings to the host, if there is one. */
  async configure(): Promise<void> {
    if (!this.client) return;
    const settings = readSettings(this.paused);
    if (settings.sandbox?.enabled && !this.client.welcome.confines) {
      settings.paused = true;
      warnOfHostWithoutSandbox(this.client);
    }
    await this.client.request(toHost.configure, this.environment?.applyTo(settings) ?? settings).catch(this.logError);
  }

  follow(on: boolean): void {
    this.following = on;
    this.client?.request(toHost.follow, { on }).catch(this.logError);
  }

  /** The present host, for what makes no sense with a new one. */
  get current(): HostClient | undefined {
    return this.client;
  }

  /** Leaves the host running, for the window that may follow this one. */
  dispose(): void {
    const { client } = this;
    this.client = undefined;
    client?.close();
    this.environment?.dispose();
    for (const disposable of this.disposables) disposable.dispose();
  }

  readonly logError = (error: unknown): void => this.log.error((error as Error).message);

  private inTurn<T>(step: () => Promise<T>): Promise<T> {
    const result = this.connecting.then(step);
    this.connecting = result.catch(() => {});
    return result;
  }

  /** What this window calls itself to a host. An empty one has no storage folder, but its state lasts through a reload. */
  get workspace(): string {
    const { storageUri, workspaceState } = this.context;
    // A second window on one workspace gets the same folder with a number after it.
    if (storageUri) return storageUri.fsPath.replace(/-\d+(?=[\\/][^\\/]+$)/, '');
    if (!workspaceState.get('window')) void workspaceState.update('window', vscode.env.sessionId);
    return workspaceState.get<string>('window')!;
  }

  private async adopt(): Promise<void> {
    const { version } = this.context.extension.packageJSON as { version: string };
    const { findRecords } = await import('../host/records');
    for (const record of findRecords('host').filter(({ workspace }) => workspace === this.workspace)) {
      const client = await this.connectTo(record);
      if (!client) continue;
      const { answer, running, version: theirs } = client.welcome;
      if (answer === 'occupied' || (answer === 'accepted' && this.client)) client.close();
      else if (theirs !== version && running.length === 0) await client.request(toHost.shutdown, {}).catch(() => {});
      else if (answer === 'incompatible') this.disposables.push(holdOlderHost(client));
      else await this.use(client, true);
    }
  }

  private async start(): Promise<HostClient> {
    const options = { workspace: this.workspace, folders: workspaceFolders(), settings: readSettings(this.paused) };
    const { startHost } = await import('../host/start');
    const { record, exitCause } = await startHost(this.context.asAbsolutePath('dist/host.js'), options);
    const client = await this.connectTo(record);
    if (!client) throw new Error(`The terminal host ${(await exitCause()) ?? 'does not answer'}. Try again.`);
    client.exitCause = exitCause;
    await this.use(client, false);
    return client;
  }

  private async connectTo(record: HostRecord): Promise<HostClient | undefined> {
    const { HostClient } = await import('../host/client');
    return HostClient.connect(record, 'window', this.listen);
  }

  private readonly listen = (client: HostClient): void => {
    client.on(toClient.terminals, (terminals) => void (client === this.client && this.update(terminals, false)));
    client.on(toClient.draw, (event) => this.emitters.draw.fire(event));
    client.on(toClient.output, (event) => this.emitters.output.fire(event));
    client.on(toClient.used, (event) => {
      this.environment?.checkSoon();
      this.emitters.used.fire(event);
    });
    client.on(toClient.notice, (notice) => this.emitters.notice.fire(notice));
    client.on(toClient.log, ({ text }) => this.log.info(text));
    client.handle(toClient.ask, ({ agent, question }, signal) => this.ask(agent, question, signal));
    client.handle(toClient.refreshEnvironment, async () => {
      if (this.environment?.isResponsive) await this.environment.refresh();
      else this.environment?.checkSoon();
    });
  };

  private async use(client: HostClient, restored: boolean): Promise<void> {
    const { scratchFolder } = await import('../host/records');
    const { WindowEnvironment } = await import('./environment/windowEnvironment');
    this.environment = new WindowEnvironment(scratchFolder(client.record.name), () => this.configure(), this.log);
    this.client = client;
    this.log.info(
      `${restored ? 'Found' : 'Started'} the terminal host, pid ${client.record.pid}, version ${client.welcome.version}.`,
    );
    void client.closed.then(() => this.lose(client));
    if (this.following) this.follow(true);
    const [terminals] = await Promise.all([client.request(toHost.list, {}), this.configure()]);
    this.update(terminals, restored);
  }

  private async lose(client: HostClient): Promise<void> {
    if (this.client !== client) return;
    this.client = undefined;
    this.environment?.dispose();
    await this.inTurn(async () => {
      const how = `The terminal host ${await client.describeEnd()}`;
      this.log.warn(`${how}.`);
      this.emitters.lost.fire(how);
      this.update([], false);
    });
  }

  private update(terminals: Summary[], restored: boolean): void {
    this.terminals = terminals;
    this.emitters.change.fire({ restored });
  }
}
