import { tmpdir } from 'node:os';
import type { Size } from '../backends/backend';
import { resolveLaunch } from '../backends/process/launch';
import { knownShell, openTerminal, POSIX_SHELL, type Terminal } from '../terminal';
import { oneLine } from '../text/visible';
import { defaultShell } from '../tools/launch/defaultShell';

/** Nothing reads this terminal's transcript. */
const RETAINED_BYTES = 1024 * 1024;

const WINDOWS = process.platform === 'win32';

/** Starts a command as ht does: its words are joined and given to sh, in our own environment but for TERM. */
export function startProgram(words: string[], size: Size): Promise<Terminal> {
  const command = words.join(' ') || (WINDOWS ? defaultShell().path : 'bash');
  const [first = '', ...rest] = command.trim().split(/ +/);
  const shell = knownShell(first);
  // Started directly, a shell gets our hooks, and then `state` can tell its prompt and its exit codes.
  const isShell = shell && /^[\w./\\:-]+$/.test(first) && rest.every((word) => shell.accepts.test(word));
  const runner = WINDOWS ? 'cmd.exe' : '/bin/sh';
  const [file, args] = isShell ? [first, rest] : [runner, (knownShell(runner) ?? POSIX_SHELL).oneShot(command)];
  const env = { ...process.env, TERM: 'xterm-256color' } as Record<string, string>;
  // The extension's launcher sets it for us alone.
  delete env.ELECTRON_RUN_AS_NODE;
  const cwd = process.cwd();
  return openTerminal({
    ...{ id: 't1', title: oneLine(command, 60), command, cwd, size, theme: 'dark' },
    ...{ encoding: undefined, recordTo: undefined, retainedBytes: RETAINED_BYTES, scratchFolder: tmpdir() },
    endpoint: { kind: 'pty', launch: resolveLaunch({ file, args, cwd, env }) },
    promptPatterns: () => [],
    signal: new AbortController().signal,
  });
}
