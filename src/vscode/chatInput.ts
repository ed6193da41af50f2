import * as vscode from 'vscode';
import { chatLiteral } from './literal';

const OPEN_CHAT = 'workbench.action.chat.open';

export async function hasChat(): Promise<boolean> {
  return (await vscode.commands.getCommands()).includes(OPEN_CHAT);
}

/** Puts text into the input of the chat that was used last. The person decides whether to send it. */
export async function addToChat(text: string): Promise<void> {
  // The command replaces what they had begun to write.
  const drafts = vscode.workspace.textDocuments
    .filter(({ uri }) => uri.scheme === 'chatSessionInput')
    .map((document) => document.getText().trimEnd())
    .filter((draft) => draft !== '');
  const query = [...drafts, chatLiteral(text)].join('\n');
  await vscode.commands.executeCommand(OPEN_CHAT, { query, isPartialQuery: true });
}
