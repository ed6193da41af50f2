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
  offerToEnd(client, message);
  return new vscode.Disposable(() => client.close());
}

const warned = new WeakSet<HostClient>();

/** For a host that outlived an update, and that is kept paused because it cannot confine anything. */
export function warnOfHostWithoutSandbox(client: HostClient): void {
  if (warned.has(client)) return;
  warned.add(client);
  const message =
    `Agents are paused, because these terminals are run by Agent Terminals ${client.welcome.version}, which has no ` +
    'sandbox. End them to go on.';
  offerToEnd(client, message);
}

function offerToEnd(client: HostClient, message: string): void {
  void vscode.window.showWarningMessage(literal(message), 'Keep Running', END).then(async (choice) => {
    // The host may be gone before it answers.
    if (choice === END) await client.request(toHost.shutdown, {}).catch(() => {});
  });
}
