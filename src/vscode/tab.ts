import * as vscode from 'vscode';
import { toHost } from '../host/protocol';
import type { Summary } from '../tools/registry/summary';
import { visible } from '../text/visible';
import { describeEnding } from '../tools/result/wording';
import type { HostConnection } from './hostConnection';
import { literal } from './literal';

export function tabName({ id, title, state, takenOver, sandboxed }: Summary): string {
  const marks =
    state === 'exited' ? ['exited'] : [describeConfinement(sandboxed), takenOver && 'yours'].filter(Boolean);
  return `${id} ${literal(title)}${marks.length > 0 ? ` (${marks.join(', ')})` : ''}`;
}

export function describeConfinement(sandboxed: Summary['sandboxed']): string | undefined {
  return sandboxed === undefined ? undefined : sandboxed ? 'sandboxed' : 'no sandbox';
}

/** One terminal's tab in the panel. It holds no state of the terminal's: the host draws it afresh when it opens. */
export class Tab implements vscode.Pseudoterminal {
  /** VS Code's side of it, once that exists. */
  terminal: vscode.Terminal | undefined;
  typedAt = 0;

  private readonly writes = new vscode.EventEmitter<string>();
  private readonly names = new vscode.EventEmitter<string>();
  private readonly overrides = new vscode.EventEmitter<vscode.TerminalDimensions | undefined>();
  readonly onDidWrite = this.writes.event;
  readonly onDidChangeName = this.names.event;
  readonly onDidOverrideDimensions = this.overrides.event;

  private phase: 'unopened' | 'opening' | 'drawn' | 'over' = 'unopened';
  private shown = { name: '', size: '' };

  constructor(
    private summary: Summary,
    private readonly host: HostConnection,
  ) {}

  get options(): vscode.ExtensionTerminalOptions {
    this.shown.name = tabName(this.summary);
    // A long title pushes the mark out of a narrow tab.
    const iconPath = new vscode.ThemeIcon(this.summary.sandboxed ? 'shield' : 'hubot');
    return { name: this.shown.name, pty: this, iconPath, isTransient: true };
  }

  open(dimensions: vscode.TerminalDimensions | undefined): void {
    this.phase = 'opening';
    this.setDimensions(dimensions ?? { columns: this.summary.cols, rows: this.summary.rows });
  }

  /** Also called at a reload, so it cannot be taken to mean that the person closed the tab. */
  close(): void {
    this.phase = 'over';
    for (const emitter of [this.writes, this.names, this.overrides]) emitter.dispose();
  }

  setDimensions({ columns: cols, rows }: vscode.TerminalDimensions): void {
    if (this.phase === 'unopened' || this.phase === 'over') return;
    this.host.current?.request(toHost.watch, { id: this.summary.id, size: { cols, rows } }).then(() => {
      if (this.phase === 'opening') this.phase = 'drawn';
      this.update(this.summary);
    }, this.host.logError);
  }

  handleInput(data: string): void {
    if (this.phase === 'over') return;
    if (!data.startsWith('\x1b')) this.typedAt = Date.now();
    void this.host.current?.notify(toHost.input, { id: this.summary.id, data });
  }

  draw(text: string): void {
    if (this.phase !== 'over') this.writes.fire(text);
  }

  update(summary: Summary): void {
    this.summary = summary;
    if (this.phase !== 'drawn') return;
    const { fixedSize, cols, rows } = summary;
    const shown = { name: tabName(summary), size: fixedSize ? `${cols}x${rows}` : '' };
    if (shown.name !== this.shown.name) this.names.fire(shown.name);
    if (shown.size !== this.shown.size) this.overrides.fire({ columns: cols, rows });
    this.shown = shown;
    if (summary.state === 'exited') this.end(`exited, ${describeEnding(summary)}`);
  }

  /** Writes a last line. The tab stays, so that its output can be read. */
  end(why: string): void {
    this.draw(`\x18\x1b[?1047l\x1b[!p\x1b[?1000l\x1b[?25l\r\n\x1b[2m[${visible(why)}]\x1b[0m`);
    this.names.fire(tabName({ ...this.summary, state: 'exited' }));
    this.phase = 'over';
  }
}
