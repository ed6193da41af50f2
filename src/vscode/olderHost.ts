import * as vscode from 'vscode';
import type { HostClient } from '../host/client';
import { toHost } from '../host/protocol';
import { literal } from './literal';

const END = 'End Them';

/**
 * Keeps alive the programs of a host that this version cannot drive, and lets the person decide about them. They run
 * for as long as the connection is open.
 */
export function holdOlderHost(client: HostClient): vscode.Disposable {
  const { version, running } = client.welcome;
  const programs = running.map(({ id, command }) => `${id} (${command})`).join(', ');
  const message =
    `Agent Terminals ${version} left these running, and this version cannot show them: ${programs}. They carry on ` +
    'until you end them or close this window.';
  void vscode.window.showWarningMessage(literal(message), 'Keep Running', END).then(async (choice) => {
    // The host may be gone before it answers.
    if (choice === END) await client.request(toHost.shutdown, {}).catch(() => {});
  });
  return new vscode.Disposable(() => client.close());
}
