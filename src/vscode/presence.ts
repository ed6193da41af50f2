import * as vscode from 'vscode';
import type { Listener } from '../host/records';
import type { HostConnection } from './hostConnection';
import { workspaceFolders } from './settings';

/** Lets MCP servers that run in this window's folders find it. That can wait until activation is over. */
export function announceWindow(host: HostConnection): vscode.Disposable {
  let listener: Listener<'window'> | undefined;
  const listen = async () => {
    const { listenForActivation } = await import('../host/activationSocket');
    listener = await listenForActivation(
      vscode.env.appName,
      workspaceFolders(),
      async () => (await host.connect()).record,
    );
  };
  const soon = setImmediate(() => void listen().catch(host.logError));

  return vscode.Disposable.from(
    vscode.window.onDidChangeWindowState(({ focused }) => focused && listener?.update({ focusedAt: Date.now() })),
    vscode.workspace.onDidChangeWorkspaceFolders(() => listener?.update({ folders: workspaceFolders() })),
    new vscode.Disposable(() => {
      clearImmediate(soon);
      listener?.close();
    }),
  );
}
