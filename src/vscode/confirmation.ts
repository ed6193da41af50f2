import * as vscode from 'vscode';
import type { Question } from '../tools/approval/request';
import { codeLines } from './literal';

/** The chat takes seconds to lay out more. */
const MAX_SHOWN_CHARACTERS = 20_000;

const TRUST_COMMAND = 'agentTerminals.trust';

/** The text of a question, and a warning in place of any part of it that is too long to show. */
export function shownText({ text }: Question): { text: string; warning?: string } {
  const more = text.length - MAX_SHOWN_CHARACTERS;
  return more > 0
    ? { text: text.slice(0, MAX_SHOWN_CHARACTERS), warning: `${more} more characters are not shown.` }
    : { text };
}

export function confirmationOf(question: Question): vscode.LanguageModelToolConfirmationMessages {
  const { action, details, why, trustable } = question;
  const { text, warning } = shownText(question);
  const message = new vscode.MarkdownString(`${codeLines(text)}\n\n${warning ? `**${warning}**\n\n` : ''}`);
  const lines = Object.entries(details).map(([label, value]) => `${label}: ${codeLines(value)}`);
  message.appendMarkdown(`${lines.join('  \n')}\n\n`);
  // The reason may quote the command.
  message.appendMarkdown(why.replace(/[^\p{L}\p{N} ]/gu, (character) => `&#${character.codePointAt(0)};`));
  if (trustable) {
    const link = `command:${TRUST_COMMAND}?${encodeURIComponent(JSON.stringify([trustable]))}`;
    message.appendMarkdown(`\n\n[**Click to trust this program**](${link}), and be asked no more until it exits.`);
    message.isTrusted = { enabledCommands: [TRUST_COMMAND] };
  }
  return { title: `${action[0]!.toUpperCase()}${action.slice(1)}?`, message };
}
