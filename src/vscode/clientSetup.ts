/** `agent-terminals setup` from the palette: the change as a document, and a button that makes it. */
import * as vscode from 'vscode';
import { CLIENTS, type KnownClient } from '../clients/catalog';
import type { Launcher } from './launcher';
import { literal } from './literal';

const SCHEME = 'agent-terminals-setup';

export async function setUpClient(launcher: Launcher, name: string): Promise<void> {
  const client = CLIENTS[name]!;
  const approval = await pickApproval(client);
  if (!approval) return;
  const args = ['setup', name, ...approval];
  await launcher.write();
  const preview = await launcher.run([...args, '--dry-run']);
  if (!/^\+ /m.test(preview)) return void vscode.window.showInformationMessage(literal(preview.trim()));

  const uri = vscode.Uri.from({ scheme: SCHEME, path: `/Set up ${client.label}.diff`, query: String(Date.now()) });
  const provider = vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
    provideTextDocumentContent: (asked) => (asked.query === uri.query ? preview : undefined),
  });
  try {
    await vscode.window.showTextDocument(uri);
    const question = `Make this change to the configuration of ${client.label}?`;
    if ((await vscode.window.showInformationMessage(question, 'Set Up', 'Cancel')) !== 'Set Up') return;
    await launcher.run([...args, '--yes']);
    void vscode.window.showInformationMessage(`Done. Restart ${client.label} to get the terminals.`);
  } finally {
    const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
    await vscode.window.tabGroups.close(
      tabs.filter(({ input }) => input instanceof vscode.TabInputText && input.uri.toString() === uri.toString()),
    );
    provider.dispose();
  }
}

/** The options for `setup`, or undefined if the person has cancelled. */
async function pickApproval({ label, approval }: KnownClient): Promise<string[] | undefined> {
  if (!approval) return [];
  const items = [
    { label: `Let ${label} ask`, detail: approval.without, options: [] },
    { label: 'Approve the tools', detail: approval.effect, options: ['--approve'] },
  ];
  const placeHolder = 'In a folder that a window has open, its rules apply either way.';
  return (await vscode.window.showQuickPick(items, { title: `Set Up ${label}`, placeHolder }))?.options;
}
