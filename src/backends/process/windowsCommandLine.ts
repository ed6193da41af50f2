import { win32 } from 'node:path';
import type { Launch } from '../backend';
import { windowsSystemProgram } from './windowsLookup';

/** cmd.exe's own limit on a command line. */
const MAX_BATCH_LINE = 8191;

/** CreateProcess's limit on a command line, less the closing NUL. */
const MAX_LINE = 32_766;

/**
 * A percent sign that starts no variable. A command line has no escape for one, so it is followed by an empty
 * substring of `%cd%`, which is always defined: cmd.exe then never sees a name between two of the caller's signs.
 */
const LITERAL_PERCENT = '%%cd:~,%';

export interface WindowsCommand {
  file: string;
  /** Everything after the program's name, escaped. */
  argumentLine: string;
}

/** Windows hands a program one string, which the program splits. This builds the one that splits into `args`. */
export function windowsCommand({ file, args }: Pick<Launch, 'file' | 'args'>): WindowsCommand {
  const command = /\.(bat|cmd)$/i.test(file) ? batchCommand(file, args) : programCommand(file, args);
  const length = `"${command.file}" ${command.argumentLine}`.length;
  const limit = isCmd(command.file) ? MAX_BATCH_LINE : MAX_LINE;
  if (length > limit) {
    throw new Error(`The command line has ${length} characters, and Windows allows ${limit}. Pass the text in a file.`);
  }
  return command;
}

function isCmd(file: string): boolean {
  return win32.basename(file).toLowerCase() === 'cmd.exe';
}

function programCommand(file: string, args: string[]): WindowsCommand {
  const [flag = '', script] = args.slice(-2);
  // cmd.exe knows no backslash escapes. With /s it strips one pair of quotes and runs the rest as written.
  const words =
    isCmd(file) && script !== undefined && /^\/[ck]$/i.test(flag)
      ? [...args.slice(0, -2).map(quoteForProgram), '/s', flag, `"${script}"`]
      : args.map(quoteForProgram);
  return { file, argumentLine: words.join(' ') };
}

/** The C runtime's rules: backslashes are special only before a quote. */
function quoteForProgram(arg: string): string {
  return /^[^\s"]+$/.test(arg) ? arg : `"${doubleBackslashesBeforeQuotes(arg).replaceAll('"', '\\"')}"`;
}

/** The end of the text counts as a quote, since one will follow. */
function doubleBackslashesBeforeQuotes(text: string): string {
  return text.replace(/\\+/g, (run, at: number) => ((text[at + run.length] ?? '"') === '"' ? run + run : run));
}

function batchCommand(file: string, args: string[]): WindowsCommand {
  if (args.some((arg) => /[\r\n]/.test(arg))) {
    throw new Error(`${file} is a batch file, whose arguments cannot hold a line break. Pass the text in a file.`);
  }
  const line = [`"${file}"`, ...args.map(quoteForBatch)].join(' ').replaceAll('%', LITERAL_PERCENT);
  // No AutoRun commands; extensions on, for LITERAL_PERCENT; delayed expansion off, so that "!" is text.
  return { file: windowsSystemProgram('cmd.exe'), argumentLine: `/d /e:on /v:off /s /c "${line}"` };
}

/**
 * Quotes rather than carets, because a shim parses its arguments a second time when it expands `%*`, and quotes
 * last through both. An inner quote is doubled, so that no text ever stands outside them.
 */
function quoteForBatch(arg: string): string {
  return /^[\w#$*+./:?@\\-]+$/.test(arg) ? arg : `"${doubleBackslashesBeforeQuotes(arg).replaceAll('"', '""')}"`;
}
