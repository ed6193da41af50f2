/** Turns what a call asks to start into an endpoint that can be opened. */
import { homedir } from 'node:os';
import { basename, resolve } from 'node:path';
import type { Launch } from '../../backends/backend';
import { findProgram, resolveLaunch } from '../../backends/process/launch';
import { knownShell, POSIX_SHELL, shellDialectOf, type Endpoint } from '../../terminal';
import { quote } from '../../text/quoting';
import type { Subject } from '../approval/request';
import { setupVariable } from './contributed';
import { shellAt, windowsShell } from './defaultShell';
import { terminalEnvironment } from './environment';
import type { Call } from '../tool';

export interface Program {
  command?: string;
  args?: string[];
  cwd?: string;
  env?: Record<string, string>;
  pty?: boolean;
}

export interface Start {
  endpoint: Endpoint & { launch: Launch };
  /** As it would be typed. */
  command: string;
  title: string;
  /** Undefined for the user's own shell, which no rule is about. */
  subject: Subject | undefined;
}

/** A word that means the same to every shell as it does to the system. */
const PLAIN_WORD = /^[\p{L}\p{N}_./:@+,-]+$/u;

export function resolvePath({ registry, caller }: Call, path = '.'): string {
  return resolve(
    caller.cwd ?? registry.settings.cwd,
    path.replace(/^~(?=$|[\\/])/, () => homedir()),
  );
}

/** Throws, naming the cause, if the program or the directory is not there. `moreArgs` follow the program's own. */
export function planStart(
  call: Call,
  { command, args, cwd: directory, env: changes, pty }: Program,
  moreArgs?: string[],
): Start {
  const { settings } = call.registry;
  const cwd = resolvePath(call, directory);
  const inheritedEnv = (call.caller.kind === 'standalone' && call.caller.env) || settings.inheritedEnv;
  const env = terminalEnvironment({ ...settings, inheritedEnv }, changes);
  const start = (file: string, argv: string[], rest: Omit<Start, 'endpoint'>): Start => {
    const launch = resolveLaunch({ file, args: argv, cwd, env });
    const endpoint = { kind: pty === false ? 'pipes' : 'pty', launch } as const;
    const dialect = shellDialectOf(endpoint);
    const contributed = settings.contributedEnv?.filter(({ name }) => !Object.hasOwn(changes ?? {}, name)) ?? [];
    if (dialect) launch.env = { ...launch.env, ...setupVariable(contributed, dialect) };
    return { endpoint, ...rest };
  };
  const shell = settings.shell.path;

  if (command === undefined) {
    if (args?.length || moreArgs?.length) throw new Error('args needs a command. Name the program in command.');
    return start(shell, settings.shell.args, { command: shell, title: basename(shell), subject: undefined });
  }
  const [first = '', ...rest] = command.split(/ +/);
  const shellWithFlags = !args && rest.length > 0 && rest.every((word) => knownShell(first)?.accepts.test(word));
  if (shellWithFlags) return planStart(call, { command: first, args: rest, cwd, env: changes, pty }, moreArgs);
  if (args && rest.length > 0 && !findProgram(command, env, cwd) && findProgram(first, env, cwd)) {
    throw new Error(`With args, command is only the program. Move "${rest.join(' ')}" into args, or leave args out.`);
  }
  // Started directly, a missing program is an error that names it, and a shell gets its kind.
  if (args || command === '' || PLAIN_WORD.test(command) || findProgram(command, env, cwd)) {
    const argv = [command, ...(args ?? []), ...(moreArgs ?? [])];
    const typed = argv.map((word) => (PLAIN_WORD.test(word) ? word : quote(word, 'posix'))).join(' ');
    return start(command, argv.slice(1), { command: typed, title: basename(command), subject: { argv } });
  }
  const kind = knownShell(shell) ?? POSIX_SHELL;
  const line = [command, ...(moreArgs ?? []).map((arg) => quote(arg, kind.dialect))].join(' ');
  const subject = { line, dialect: kind.dialect };
  return start(shell, kind.oneShot(line), { command: line, title: line, subject });
}

/** The user's shell, or the system's if theirs is one that we cannot follow, such as Nushell or tmux. */
export function planRunShell(call: Call, cwd: string | undefined): Start {
  const preferred = planStart(call, { cwd, command: call.registry.successorShell });
  if (shellDialectOf(preferred.endpoint)) return preferred;
  const { env } = preferred.endpoint.launch;
  const standIn = process.platform === 'win32' ? windowsShell(env) : findProgram('bash', env, '/') ? 'bash' : '/bin/sh';
  return planStart(call, { command: standIn, args: shellAt(standIn).args, cwd });
}
