import * as vscode from 'vscode';
import { toHost } from '../host/protocol';
import { RESULT_BYTES } from '../tools/limits';
import { PERSON } from './callers';
import type { HostConnection } from './hostConnection';

const SCHEME = 'agent-terminal';

/** A terminal's screen or transcript as a read-only document, which can be searched and saved like any other. */
export class Documents implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly changes = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changes.event;
  private readonly registration = vscode.workspace.registerTextDocumentContentProvider(SCHEME, this);

  constructor(private readonly host: HostConnection) {}

  async open(id: string, kind: 'screen' | 'transcript'): Promise<void> {
    const uri = vscode.Uri.from({ scheme: SCHEME, path: `/${id} ${kind}.txt` });
    this.changes.fire(uri);
    await vscode.window.showTextDocument(uri);
  }

  async provideTextDocumentContent({ path }: vscode.Uri): Promise<string> {
    const [id = '', name] = path.slice(1).split(' ');
    if (name === 'transcript.txt') return (await this.host.connect()).request(toHost.transcript, { id });
    return (await this.host.call('pty_screen', { id, maxBytes: RESULT_BYTES.most }, PERSON)).result.screen;
  }

  dispose(): void {
    this.changes.dispose();
    this.registration.dispose();
  }
}
