import { isDeepStrictEqual } from 'node:util';
import * as vscode from 'vscode';
import { needsPerson } from './attention';
import type { HostConnection } from './hostConnection';
import { activityItem, headingItem } from './overviewItems';

/** A row of the overview, which is what its buttons and its menu pass to a command. */
export class Row {
  item: vscode.TreeItem = {};

  constructor(
    readonly id: string,
    readonly activity?: Row,
  ) {}
}

/** VS Code holds changes back until they pause for 200 ms, so a busier view would stand still. */
const REDRAW_MS = 250;

/** It has no arguments because VS Code forgets those of a row while it redraws it. */
const CLICK = { command: 'agentTerminals.overviewClick', title: 'Show' };

/** The tree view of the terminals. */
export class Overview implements vscode.TreeDataProvider<Row>, vscode.Disposable {
  private readonly changes = new vscode.EventEmitter<Row[] | undefined>();
  readonly onDidChangeTreeData = this.changes.event;
  private readonly view = vscode.window.createTreeView('agentTerminals.overview', { treeDataProvider: this });
  private readonly disposables: vscode.Disposable[];
  private headings: Row[] = [];
  private nextRedraw: NodeJS.Timeout | undefined;
  private shownAsPaused = false;

  constructor(private readonly host: HostConnection) {
    const update = () => this.update();
    const show = () => vscode.commands.executeCommand('agentTerminals.show', this.view.selection[0]);
    this.disposables = [
      this.changes,
      this.view,
      host.onChange(update),
      this.view.onDidChangeVisibility(update),
      vscode.commands.registerCommand(CLICK.command, show),
    ];
    this.update();
  }

  getChildren(parent?: Row): Row[] {
    if (!parent) return this.headings;
    return parent.activity ? [parent.activity] : [];
  }

  getTreeItem({ item }: Row): vscode.TreeItem {
    return { ...item, command: CLICK };
  }

  dispose(): void {
    clearTimeout(this.nextRedraw);
    for (const disposable of this.disposables) disposable.dispose();
  }

  private update(): void {
    const { terminals, paused } = this.host;
    const needing = terminals.filter(needsPerson).length;
    this.view.badge = needing > 0 ? { value: needing, tooltip: 'Waiting for a password' } : undefined;
    if (paused !== this.shownAsPaused) {
      this.shownAsPaused = paused;
      this.view.message = paused ? 'Agents are paused.' : undefined;
      void vscode.commands.executeCommand('setContext', 'agentTerminals.paused', paused);
    }
    if (!this.nextRedraw) this.redraw();
  }

  /** Redraws the rows that differ. Redrawing the whole tree would lose a click on any of them. */
  private redraw(): void {
    this.nextRedraw = undefined;
    if (!this.view.visible) return;
    const { terminals } = this.host;
    const before = this.headings;
    const changed: Row[] = [];
    const set = (row: Row, item: vscode.TreeItem) => {
      if (!isDeepStrictEqual(row.item, item)) changed.push(row);
      row.item = item;
    };
    this.headings = terminals.map((summary) => {
      const heading = before.find(({ id }) => id === summary.id) ?? new Row(summary.id, new Row(summary.id));
      set(heading, headingItem(summary));
      set(heading.activity!, activityItem(summary));
      return heading;
    });
    const sameRows = before.length === terminals.length && before.every((row, index) => row === this.headings[index]);
    this.changes.fire(sameRows ? changed : undefined);
    const clockRuns = terminals.some(({ state }) => state !== 'idle' && state !== 'exited');
    if (clockRuns || !sameRows || changed.length > 0) this.nextRedraw = setTimeout(() => this.redraw(), REDRAW_MS);
  }
}
