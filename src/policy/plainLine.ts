import type { Dialect } from '../text/dialect';
import type { Command } from './command';
import type { Parse } from './grammar';
import { scan, type Scan } from './scanner';

/** Controls (a tab completes, at a prompt), invisible and direction marks, and spaces that only look like one. */
const HIDDEN_CHARACTER = /(?![ \n])[\p{Cc}\p{Cf}\p{Cs}\p{Z}]/u;

/** Quotes are no excuse: the history scanner has its own idea of where they end. */
const HISTORY_EXPANSION = /![^\s=]|^\^/m;

/** cmd has no grammar to check against, and programs split its lines by their own rules. */
const PLAIN_CMD_LINE = /^[\p{L}\p{N}_ .:\\/=+~*?-]*$/u;

/** Windows PowerShell passes these on unescaped, to be read again by the program or by a batch file's cmd. */
const REREAD_ON_WINDOWS = /["&|<>^]|^--%$/;

export function hiddenCharacterIn(text: string): string | undefined {
  return HIDDEN_CHARACTER.test(text) ? 'It has a control or invisible character.' : undefined;
}

/** Why the scanner's commands may not be all that this line does, judging without a grammar. */
export function objectionTo(line: string, dialect: Dialect, { commands, objection }: Scan): string | undefined {
  return hiddenCharacterIn(line) ?? objection ?? dialectObjection(line, dialect, commands);
}

function dialectObjection(line: string, dialect: Dialect, commands: Command[]): string | undefined {
  if (dialect === 'fish') return undefined;
  if (dialect === 'posix' || dialect === 'zsh') {
    return HISTORY_EXPANSION.test(line) ? 'It may expand to something from the history.' : undefined;
  }
  if (dialect === 'cmd' && !PLAIN_CMD_LINE.test(line)) return 'Only the plainest lines are allowed in cmd.';
  for (const { text } of commands.flatMap(({ words }) => words)) {
    // Merely listing a share sends the person's credentials to its host.
    if (/(^|[=:]:?)\\[\\/]|^\/[\\/]/.test(text)) return 'It names a network path.';
    if (REREAD_ON_WINDOWS.test(text) || (text.endsWith('\\') && text.includes(' '))) {
      return 'It has an argument that Windows may split differently.';
    }
  }
  return undefined;
}

/**
 * Why the grammar does not vouch for the scanner's commands. tree-sitter misreads some lines without reporting an
 * error (it joins `a` and `\b` across a line break, and takes `c` in `a >b c` for a file), so both must agree.
 */
export function disagreement(parsed: Parse, { commands }: Scan, dialect: Dialect): string | undefined {
  if (parsed.kind === 'skipped') return parsed.why;
  if (parsed.kind === 'compound') return 'It is more than a list or pipeline of simple commands.';
  const expected = commands.map(({ words }) => [words]);
  const found = parsed.commands.map((text) => scan({ text, dialect }).commands.map(({ words }) => words));
  const agrees = parsed.kind === 'plain' && JSON.stringify(found) === JSON.stringify(expected);
  return agrees ? undefined : 'It could not be parsed with certainty.';
}
