/** The commands that start and stop the page which shows this window's terminals in a browser. */
import * as vscode from 'vscode';
import { DEFAULT_ADDRESS } from '../web/address';
import type { WebServer } from '../web/server';
import type { HostConnection } from './hostConnection';
import { showError } from './literal';
import { workspaceFolders } from './settings';

export function registerBrowserView(host: HostConnection): vscode.Disposable {
  let started: Promise<WebServer> | undefined;

  function setStarted(server: typeof started): void {
    started = server;
    void vscode.commands.executeCommand('setContext', 'agentTerminals.watching', server !== undefined);
  }

  async function start(): Promise<WebServer> {
    const { startWatchServer } = await import('../web/watchServer');
    const workspace = { name: vscode.workspace.name ?? 'VS Code', folders: workspaceFolders(), window: host.workspace };
    return startWatchServer(workspace, { address: DEFAULT_ADDRESS, needsToken: true, origins: [] });
  }

  async function stop(): Promise<void> {
    const stopping = started;
    setStarted(undefined);
    await (await stopping?.catch(() => undefined))?.close();
  }

  /** Resolves to the page's URL, as the person's browser can reach it. */
  async function watch({ open = true } = {}): Promise<string> {
    if (!started) setStarted(start());
    const server = await started!.catch(async (error: unknown) => {
      await stop();
      throw error;
    });
    // In a remote window this forwards the port. The token is added afterwards, since not every editor keeps a query.
    const { origin, search } = new URL(server.url);
    const url = new URL((await vscode.env.asExternalUri(vscode.Uri.parse(origin))).toString(true));
    url.pathname = url.pathname.replace(/\/?$/, '/');
    new URLSearchParams(search).forEach((value, name) => url.searchParams.set(name, value));
    server.allowOrigin(url.origin);
    if (open) void offer(url.href);
    return url.href;
  }

  async function offer(url: string): Promise<void> {
    void vscode.env.openExternal(vscode.Uri.parse(url));
    const text = 'The link shows the terminals, read-only, until you stop it or reload the window.';
    const answer = await vscode.window.showInformationMessage(text, 'Copy Link', 'Stop');
    if (answer === 'Copy Link') await vscode.env.clipboard.writeText(url);
    if (answer === 'Stop') await stop();
  }

  return vscode.Disposable.from(
    vscode.commands.registerCommand('agentTerminals.watch', (options?: { open?: boolean }) =>
      watch(options).catch(showError),
    ),
    vscode.commands.registerCommand('agentTerminals.stopWatching', stop),
    { dispose: stop },
  );
}
