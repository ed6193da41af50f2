import type { Dialect } from '../text/dialect';

export interface Word {
  /** Without quotes and escapes. A variable stays as written, and a substitution leaves nothing. */
  text: string;
  /** What the shell makes of it: this very text, names of files, or any number of words of any text. */
  becomes: 'itself' | 'files' | 'anything';
}

/** One simple command, without its redirections. */
export interface Command {
  words: Word[];
  /** Its here-documents and here-strings. */
  input: string[];
  pipedFrom?: Command;
}

/** Text that a shell will read. */
export interface Script {
  text: string;
  dialect: Dialect;
  /** In the body of a here-document only substitutions run. */
  isHereDocument?: boolean;
}

export function literal(text: string): Word {
  return { text, becomes: 'itself' };
}

export function isWindowsShell(dialect: Dialect): boolean {
  return dialect === 'powershell' || dialect === 'cmd';
}

/**
 * What all spellings of a program's name share. Case and extension go in every dialect, because macOS ignores
 * the one, and bash on Windows both. zsh reads `=ls` and `{ls}` as `ls`, and cmd `@ls` and `,ls`.
 */
export function programName(word: string): string {
  return word
    .slice(Math.max(word.lastIndexOf('/'), word.lastIndexOf('\\')) + 1)
    .toLowerCase()
    .replace(/^[={@,;]+|\}$/g, '')
    .replace(/\.(exe|com|cmd|bat|ps1)$/, '');
}
