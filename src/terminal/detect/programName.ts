import { basename } from 'node:path';
import { readProc } from '../../backends/process/procfs';

const INTERPRETER = /^(?:node|bun|deno|python[\d.]*|ruby[\d.]*|perl|php|(?:ba|da|z)?sh)$/;

/** What a person would call a process on Linux: `vim`, or with its script, `node vitest`. No other argument is given. */
export function programName(pid: number): string | undefined {
  const [file, argument] = Buffer.from(readProc(`${pid}/cmdline`) ?? '', 'latin1')
    .toString()
    .split('\0');
  // A program that sets its title leaves all of it in the first word.
  const name = basename(file?.split(' -')[0] ?? '').replace(/^-/, '');
  const runsScript = INTERPRETER.test(name) && argument && !argument.startsWith('-');
  return runsScript ? `${name} ${basename(argument)}` : name || undefined;
}
