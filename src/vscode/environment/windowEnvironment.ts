import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import type { VariableChange } from '../../tools/settings';
import { terminalOptions } from '../settings';
import { linkCliSocket } from './cliSocket';
import { PROBE_NAME, probeEnvironment } from './probe';
import { activatesPython, activationOf, findPythonSource } from './python';
import { CLI_SOCKET, environmentSettings, type EnvironmentSettings } from './variables';

/** Nothing announces that an extension has changed a variable, so it is looked for this often while agents work. */
const RECHECK_MS = 5000;

/** Lets the call or the burst of events that prompted a check go by first. */
const SETTLE_MS = 1000;

/** Python's extensions may be searching the disk. Their last answer serves until they are done. */
const PYTHON_WAIT_MS = 2000;

/** Keeps track of what an ordinary terminal in this window would get. */
export class WindowEnvironment implements vscode.Disposable {
  private known: EnvironmentSettings | undefined;
  private python: VariableChange[] = [];
  private pythonSource: string | undefined;
  private cliSocket: string | undefined;
  private running: Promise<void> | undefined;
  private next: Promise<void> | undefined;
  private checkedAt = -Infinity;
  private failing = false;
  private timer: NodeJS.Timeout | undefined;
  private readonly disposables: vscode.Disposable[];

  /** It is for the host whose private folder is `hostFolder`. `onChange` sends it the new settings. */
  constructor(
    hostFolder: string,
    private readonly onChange: () => Promise<void>,
    private readonly log: vscode.LogOutputChannel,
  ) {
    this.cliSocket = linkCliSocket(hostFolder);
    const checkSoon = () => this.checkSoon();
    this.disposables = [
      vscode.workspace.onDidChangeConfiguration((change) => {
        const sections = ['terminal.integrated', 'agentTerminals.shell', 'python', 'python-envs'];
        if (sections.some((section) => change.affectsConfiguration(section))) void this.refresh();
        else checkSoon();
      }),
      vscode.extensions.onDidChange(checkSoon),
      vscode.workspace.onDidChangeWorkspaceFolders(checkSoon),
      vscode.window.onDidChangeWindowState(({ active }) => active && checkSoon()),
      vscode.window.onDidOpenTerminal(
        ({ creationOptions }) => !('pty' in creationOptions) && creationOptions.name !== PROBE_NAME && checkSoon(),
      ),
    ];
  }

  /** Replaces those of `settings` that are known better here. */
  applyTo<T extends EnvironmentSettings>(settings: T): T {
    const { env } = this.known ?? settings;
    return { ...settings, ...this.known, env: { ...env, ...(this.cliSocket && { [CLI_SOCKET]: this.cliSocket }) } };
  }

  /** Whether it is worth waiting for a check. It is not while they fail. */
  get isResponsive(): boolean {
    return !this.failing;
  }

  /** Resolves once the host has been told what holds now. A check that is under way may have looked too early. */
  refresh(): Promise<void> {
    if (this.running) {
      return (this.next ??= this.running.then(() => {
        this.next = undefined;
        return this.refresh();
      }));
    }
    return (this.running = this.check().finally(() => (this.running = undefined)));
  }

  checkSoon(): void {
    const wait = Math.max(SETTLE_MS, this.checkedAt + RECHECK_MS - performance.now());
    this.timer ??= setTimeout(() => void this.refresh(), wait);
  }

  dispose(): void {
    clearTimeout(this.timer);
    for (const disposable of this.disposables) disposable.dispose();
  }

  private async check(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.checkedAt = performance.now();
    const before = this.known?.environmentId;
    try {
      const { cwd, profileEnv, userEnv } = terminalOptions();
      const [reported] = await Promise.all([
        // VS Code would announce a missing folder in a notification. The call that needs it names it anyway.
        probeEnvironment({ cwd: existsSync(cwd) ? cwd : '/', env: profileEnv }),
        Promise.race([this.checkPython(), sleep(PYTHON_WAIT_MS)]),
      ]);
      this.known = environmentSettings(reported, userEnv, this.python);
      this.failing = false;
    } catch (error) {
      const cause = (error as Error).message;
      if (!this.failing) {
        this.log.warn(`Terminals may lack other extensions' variables. A hidden one failed: ${cause}.`);
      }
      this.failing = true;
      this.known = undefined;
    }
    if (this.known?.environmentId !== before) await this.onChange();
  }

  private async checkPython(): Promise<void> {
    try {
      const source = findPythonSource();
      if (source && source.id !== this.pythonSource) {
        this.pythonSource = source.id;
        this.disposables.push(source.onChange(() => void this.refresh()));
      }
      const folder = vscode.workspace.workspaceFolders?.[0]?.uri;
      const prefix = activatesPython(folder) ? await source?.prefix(folder) : undefined;
      this.python = prefix ? activationOf(prefix) : [];
    } catch (error) {
      this.log.warn(`The selected Python environment is not known: ${(error as Error).message}`);
    }
  }
}
