import * as vscode from 'vscode';
import type { Summary } from '../tools/summary';
import { describeState, oneLine, visible } from '../tools/wording';
import { needsPerson } from './attention';
import type { Link } from './link';

/** A row of the overview, which is what its buttons pass to a command. */
export class Row {
  constructor(readonly id: string) {}
}

/** The running times show whole seconds. */
const TICK_MS = 1000;

/** Leaves room for the state in a side bar of the default width. */
const LABEL_CHARACTERS = 14;

/** The tree view of the terminals. */
export class Overview implements vscode.TreeDataProvider<Row>, vscode.Disposable {
  private readonly changes = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changes.event;
  private readonly view = vscode.window.createTreeView('agentTerminals.overview', { treeDataProvider: this });
  private readonly disposables: vscode.Disposable[];
  /** Kept, so that a click still finds its row after a refresh. */
  private rows = new Map<string, { row: Row; summary: Summary }>();
  private tick: NodeJS.Timeout | undefined;
  private shownAsPaused = false;

  constructor(private readonly link: Link) {
    const refresh = () => this.refresh();
    this.disposables = [this.changes, this.view, link.onChange(refresh), this.view.onDidChangeVisibility(refresh)];
    this.refresh();
  }

  getChildren(): Row[] {
    return [...this.rows.values()].map(({ row }) => row);
  }

  getTreeItem(row: Row): vscode.TreeItem {
    const summary = this.rows.get(row.id)?.summary;
    if (!summary) return new vscode.TreeItem(row.id);
    const { id, title, command, state, cwd, pid, takenOver, trusted, recording, startedAt, endedAt } = summary;
    const marks = [takenOver && 'yours', trusted && 'trusted', recording && 'recording'].filter(
      (mark) => typeof mark === 'string',
    );
    const label = oneLine(title, LABEL_CHARACTERS);
    const hasRun = state !== 'idle' || summary.exitCode !== undefined;
    const time = hasRun ? [formatDuration((endedAt ?? Date.now()) - startedAt)] : [];
    const place = [cwd && visible(cwd), pid && `pid ${pid}`, recording && `Recording to ${recording}`];
    return {
      id,
      label: `${id} ${label}`,
      description: [briefState(summary), ...time, ...marks, ...(hasRun && command !== label ? [command] : [])].join(
        ' · ',
      ),
      tooltip: [`${id} ${title}: ${describeState(summary)}`, command, ...place].filter(Boolean).join('\n'),
      iconPath: iconOf(summary),
      contextValue: [state === 'exited' ? 'exited' : state === 'idle' ? 'open' : 'open busy', ...marks].join(' '),
      command: { command: 'agentTerminals.show', title: 'Show', arguments: [row] },
    };
  }

  dispose(): void {
    clearTimeout(this.tick);
    for (const disposable of this.disposables) disposable.dispose();
  }

  private refresh(): void {
    const { terminals, paused } = this.link;
    this.rows = new Map(
      terminals.map((summary) => [summary.id, { row: this.rows.get(summary.id)?.row ?? new Row(summary.id), summary }]),
    );
    const needing = terminals.filter(needsPerson).length;
    this.view.badge = needing > 0 ? { value: needing, tooltip: 'Waiting for a password' } : undefined;
    if (paused !== this.shownAsPaused) {
      this.shownAsPaused = paused;
      this.view.message = paused ? 'Agents are paused.' : undefined;
      void vscode.commands.executeCommand('setContext', 'agentTerminals.paused', paused);
    }
    clearTimeout(this.tick);
    if (!this.view.visible) return;
    this.changes.fire();
    if (terminals.some(({ state }) => state !== 'idle' && state !== 'exited')) {
      this.tick = setTimeout(() => this.refresh(), TICK_MS);
    }
  }
}

function briefState({ state, exitCode, signal }: Summary): string {
  if (exitCode !== undefined) return `exit ${exitCode}`;
  return signal ?? (state === 'secret' ? 'needs a password' : state);
}

function iconOf({ state, exitCode, signal, takenOver }: Summary): vscode.ThemeIcon {
  const icon = (id: string, colour?: string) =>
    new vscode.ThemeIcon(id, colour ? new vscode.ThemeColor(colour) : undefined);
  if (state === 'secret') return icon('key', 'list.warningForeground');
  if (takenOver && state !== 'exited') return icon('person');
  if (state === 'running') return icon('play', 'charts.blue');
  if (state === 'waiting') return icon('record-keys');
  if (exitCode || signal) return icon('error', 'list.errorForeground');
  return state === 'idle' ? icon('terminal') : icon('pass', 'testing.iconPassed');
}

function formatDuration(ms: number): string {
  const seconds = Math.max(0, Math.floor(ms / 1000));
  if (seconds < 60) return `${seconds}s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes}m ${seconds % 60}s` : `${Math.floor(minutes / 60)}h ${minutes % 60}m`;
}
