import type { Launch } from '../../backends/backend';
import { quote } from '../../text/quoting';

const word = (text: string) => quote(text, 'posix');

/**
 * The script that starts the program, once inside. A launch's environment and directory are the agent's to choose, and
 * a variable such as LD_PRELOAD would run its code in any program that got it. So the programs that set the sandbox up
 * get neither, and both are applied here.
 *
 * `canary` is a file that can be read only outside. `preamble` runs first.
 */
export function startScript({ file, args, cwd, env }: Launch, canary: string, preamble: string[] = []): string {
  const variables = Object.entries(env).filter(([name]) => name !== 'PWD');
  const isPlain = ([name]: [string, string]) => /^[A-Za-z_]\w*$/.test(name);
  const assignment = (pair: [string, string]) => word(pair.join('='));
  // A command line can be read by other users, so it carries only the names that a shell cannot export.
  const odd = variables.filter((pair) => !isPlain(pair)).map(assignment);
  return [
    `if { true <${word(canary)}; } 2>/dev/null; then echo 'The sandbox is not in force, so nothing was run.' >&2; exit 126; fi`,
    `cd ${word(cwd)} || exit 126`,
    ...preamble,
    'unset PATH OLDPWD',
    ...variables.filter(isPlain).map((pair) => `command export ${assignment(pair)} 2>/dev/null`),
    ['exec', ...(odd.length > 0 ? ['/usr/bin/env', '--', ...odd] : []), ...[file, ...args].map(word)].join(' '),
    '',
  ].join('\n');
}
