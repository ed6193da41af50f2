import * as vscode from 'vscode';
import type { Summary } from '../tools/registry/summary';
import { PERSON } from './callers';
import type { HostConnection } from './hostConnection';
import { Tab, tabName } from './tab';

/** A tab that the person typed into this recently is not swapped for another. */
const TYPING_MS = 5000;

/** A person who has just put the panel away should not have it come back with each step of a REPL. */
const REVEAL_AGAIN_MS = 10_000;

const CLOSED_KEY = 'closedTabs';

/** Keeps a tab in the terminal panel for each of the host's terminals. */
export class Panel implements vscode.Disposable, vscode.TerminalProfileProvider {
  private readonly tabs = new Map<string, Tab>();
  /** While VS Code waits for a profile, it is VS Code that makes the new terminal's tab. */
  private profilesPending = 0;
  private revealedAt = 0;
  private readonly disposables: vscode.Disposable[];

  constructor(
    private readonly host: HostConnection,
    private readonly state: vscode.Memento,
  ) {
    this.disposables = [
      host.onChange(({ restored }) => this.update(restored)),
      host.onDraw(({ id, text }) => this.tabs.get(id)?.draw(text)),
      host.onUsed(({ id }) => this.revealInUse(id)),
      host.onLost((how) => {
        for (const tab of this.tabs.values()) tab.end(how);
        this.tabs.clear();
      }),
      vscode.window.onDidOpenTerminal((terminal) => {
        const [, tab] = this.entryOf(terminal) ?? [];
        if (!tab || tab.terminal) return;
        // VS Code made it from our profile, and does not open a closed panel for it.
        tab.terminal = terminal;
        terminal.show();
      }),
      vscode.window.onDidCloseTerminal((terminal) => this.onClose(terminal)),
      vscode.window.registerTerminalProfileProvider('agentTerminals.profile', this),
    ];
  }

  /** The terminal whose tab is the active one. */
  get activeId(): string | undefined {
    return this.entryOf(vscode.window.activeTerminal)?.[0];
  }

  isBeingTypedIn(id: string): boolean {
    return Date.now() - (this.tabs.get(id)?.typedAt ?? 0) < TYPING_MS;
  }

  show(id: string, { focus }: { focus: boolean }): void {
    const summary = this.host.terminals.find((terminal) => terminal.id === id);
    if (summary) (this.tabs.get(id) ?? this.createTab(summary)).terminal?.show(!focus);
  }

  async provideTerminalProfile(): Promise<vscode.TerminalProfile> {
    this.profilesPending++;
    try {
      const { id } = (await this.host.call('pty_spawn', { timeoutMs: 0 }, PERSON)).result;
      const tab = new Tab(
        this.host.terminals.find((terminal) => terminal.id === id)!,
        this.host,
      );
      this.tabs.set(id, tab);
      return new vscode.TerminalProfile(tab.options);
    } finally {
      this.profilesPending--;
    }
  }

  dispose(): void {
    for (const disposable of this.disposables) disposable.dispose();
  }

  private get closedIds(): string[] {
    return this.state.get<string[]>(CLOSED_KEY, []);
  }

  private get reveal(): string | undefined {
    return vscode.workspace.getConfiguration('agentTerminals').get('reveal');
  }

  private update(restored: boolean): void {
    const { terminals } = this.host;
    if (restored) removeDeadTabs(terminals);
    let newest: Tab | undefined;
    for (const summary of terminals) {
      const tab = this.tabs.get(summary.id);
      if (tab) tab.update(summary);
      else if (!this.closedIds.includes(summary.id) && !(summary.openedByPerson && this.profilesPending > 0)) {
        newest = this.createTab(summary);
      }
    }
    if (this.reveal !== 'never' && !this.personIsTyping) newest?.terminal?.show(true);
    for (const [id, tab] of this.tabs) {
      if (terminals.some((terminal) => terminal.id === id)) continue;
      this.tabs.delete(id);
      tab.terminal?.dispose();
    }
  }

  private createTab(summary: Summary): Tab {
    const tab = new Tab(summary, this.host);
    tab.terminal = vscode.window.createTerminal(tab.options);
    this.tabs.set(summary.id, tab);
    return tab;
  }

  private get personIsTyping(): boolean {
    return this.isBeingTypedIn(this.activeId ?? '');
  }

  /** A person who has switched to a terminal of their own is left there. */
  private revealInUse(id: string): void {
    const elsewhere = vscode.window.activeTerminal !== undefined && this.activeId === undefined;
    const justShown = id === this.activeId && Date.now() - this.revealedAt < REVEAL_AGAIN_MS;
    if (this.reveal !== 'always' || elsewhere || justShown || this.personIsTyping) return;
    this.revealedAt = Date.now();
    this.tabs.get(id)?.terminal?.show(true);
  }

  private onClose(terminal: vscode.Terminal): void {
    const [id] = this.entryOf(terminal) ?? [];
    if (id === undefined || terminal.exitStatus?.reason === vscode.TerminalExitReason.Shutdown) return;
    this.tabs.delete(id);
    const known = this.closedIds.filter((closed) => this.host.terminals.some((summary) => summary.id === closed));
    void this.state.update(CLOSED_KEY, [...known, id]);
    this.host.call('pty_kill', { id }, PERSON).catch(this.host.logError);
  }

  private entryOf(terminal: vscode.Terminal | undefined): [id: string, tab: Tab] | undefined {
    const options = terminal?.creationOptions;
    return [...this.tabs].find(([, tab]) => options && 'pty' in options && options.pty === tab);
  }
}

/** When the extension host crashes, its tabs stay in the panel with nothing behind them. */
function removeDeadTabs(terminals: Summary[]): void {
  const stems = terminals.map((summary) => tabName({ ...summary, state: 'idle', takenOver: false }));
  for (const terminal of vscode.window.terminals) {
    const stem = terminal.name.replace(/ \((?:exited|yours)\)$/, '');
    if (!('pty' in terminal.creationOptions) && stems.includes(stem)) terminal.dispose();
  }
}
