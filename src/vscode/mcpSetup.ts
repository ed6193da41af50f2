/** The commands that connect an MCP client to this extension's command-line program. */
import { existsSync } from 'node:fs';
import * as vscode from 'vscode';
import { CLIENTS } from '../clients/catalog';
import { manualSetup } from '../clients/entry';
import { launcherCommand } from '../clients/launch';
import { setUpClient } from './clientSetup';
import type { HostConnection } from './hostConnection';
import { Launcher } from './launcher';
import { literal, showError } from './literal';

type Given = string | { client?: string } | undefined;

const LABELS = Object.fromEntries(Object.entries(CLIENTS).map(([name, { label }]) => [name, label]));

export function setUpMcp(context: vscode.ExtensionContext, host: HostConnection): vscode.Disposable {
  const launcher = new Launcher(context);
  if (existsSync(launcher.path)) launcher.write().catch(host.logError);

  return vscode.Disposable.from(
    vscode.commands.registerCommand('agentTerminals.copyMcpConfiguration', (given: Given) => copy(launcher, given)),
    vscode.commands.registerCommand('agentTerminals.setUpClient', async (given: Given) => {
      const name = await chooseClient(
        'Set Up an Agent Client',
        LABELS,
        typeof given === 'object' ? given.client : given,
      );
      if (name !== undefined) await setUpClient(launcher, name).catch(showError);
    }),
  );
}

async function copy(launcher: Launcher, given: Given): Promise<object | undefined> {
  const labels = { ...LABELS, json: 'Cursor and others' };
  const name = await chooseClient(
    'Copy MCP Configuration',
    labels,
    typeof given === 'object' ? (given.client ?? 'json') : given,
  );
  if (name === undefined) return undefined;
  await launcher.write();
  const words = [...launcherCommand(launcher.path), 'mcp'];
  const { text, where } = manualSetup(CLIENTS[name], words);
  if (given === undefined) {
    await vscode.env.clipboard.writeText(text);
    void vscode.window.showInformationMessage(literal(`Copied. ${where}.`));
  }
  return { command: words[0], args: words.slice(1), text };
}

async function chooseClient(
  title: string,
  labels: Record<string, string>,
  given: string | undefined,
): Promise<string | undefined> {
  if (given !== undefined) {
    if (Object.hasOwn(labels, given)) return given;
    throw new Error(`Unknown client "${given}". Use ${Object.keys(labels).join(', ')}.`);
  }
  const items = Object.entries(labels).map(([name, label]) => ({ name, label }));
  const placeHolder = 'Which client? Copilot in this window has the tools already.';
  return (await vscode.window.showQuickPick(items, { title, placeHolder }))?.name;
}
