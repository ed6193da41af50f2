import * as vscode from 'vscode';
import type { Listener } from '../host/records';
import type { Link } from './hostConnection';
import { workspaceFolders } from './settings';

/** Lets MCP servers that run in this window's folders find it. That can wait until activation is over. */
export function announceWindow(link: Link): vscode.Disposable {
  let doorbell: Listener<'window'> | undefined;
  const hang = async () => {
    const { hangDoorbell } = await import('../host/activationSocket');
    doorbell = await hangDoorbell(vscode.env.appName, workspaceFolders(), async () => (await link.connect()).record);
  };
  const soon = setImmediate(() => void hang().catch(link.logError));

  return vscode.Disposable.from(
    vscode.window.onDidChangeWindowState(({ focused }) => focused && doorbell?.update({ focusedAt: Date.now() })),
    vscode.workspace.onDidChangeWorkspaceFolders(() => doorbell?.update({ folders: workspaceFolders() })),
    new vscode.Disposable(() => {
      clearImmediate(soon);
      doorbell?.close();
    }),
  );
}
