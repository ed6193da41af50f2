/** Text from a model or a program, in a form that each part of the workbench shows as text. */
import * as vscode from 'vscode';

/** Invisible, and enough to keep two characters from being read as markup. */
const WORD_JOINER = '\u2060';

/** For labels, which draw `$(name)` as an icon, and notifications, which make `[label](command:...)` a link. */
export function literal(text: string): string {
  return text.replace(/[$\]](?=\()/g, `$&${WORD_JOINER}`);
}

/** For the chat's input, where `#name`, `@name` and `/name` attach a file, or call a tool, participant or command. */
export function chatLiteral(text: string): string {
  return text.replace(/(?<!\S)[#@/](?=\S)/g, `${WORD_JOINER}$&`);
}

/** One line as a Markdown code span. Unlike a fenced block, it wraps in the chat's narrow column. */
export function codeSpan(line: string): string {
  if (line.trim() === '') return '&nbsp;';
  const longestRun = (line.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  const fence = '`'.repeat(longestRun + 1);
  // A span folds white space.
  const spaced = line.replace(/^ +| {2,}/g, (spaces) => '\u00a0'.repeat(spaces.length)).replaceAll('\t', '⇥');
  return `${fence} ${spaced} ${fence}`;
}

export function codeLines(text: string): string {
  return text.split('\n').map(codeSpan).join('  \n');
}

export function showError(error: unknown): void {
  void vscode.window.showErrorMessage(literal((error as Error).message));
}
