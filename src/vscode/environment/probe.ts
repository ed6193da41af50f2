/** Learns the environment of an ordinary terminal. No stable API tells it, so a hidden one is asked to write it down. */
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as vscode from 'vscode';

export const PROBE_NAME = 'Agent Terminals: environment';

/** It takes a fraction of a second, unless the window is starting or its connection is down. */
const TIMEOUT_MS = 10_000;

const WINDOWS = process.platform === 'win32';

/** What the shell that reports them adds by itself. */
const ADDED_BY_SHELL = WINDOWS ? /^PROMPT$/i : /^(?:PWD|OLDPWD|SHLVL|_)$/;

/** `env` is what a terminal profile adds. Throws if the terminal does not answer. */
export async function probeEnvironment(options: Pick<vscode.TerminalOptions, 'cwd' | 'env'>) {
  const folder = await mkdtemp(join(tmpdir(), 'agent-terminals-env-'));
  const file = join(folder, 'env');
  try {
    // Node is no use for this: a debugger's NODE_OPTIONS would attach to it.
    const program = WINDOWS
      ? { shellPath: process.env.ComSpec ?? 'cmd.exe', shellArgs: `/d /u /c set >"${file}"` }
      : { shellPath: '/bin/sh', shellArgs: ['-c', '/usr/bin/env -0 >"$0"; exit 0', file] };
    await runHidden({ ...options, ...program });
    const entries = (await readFile(file, WINDOWS ? 'utf16le' : 'utf8'))
      .split(WINDOWS ? '\r\n' : '\0')
      .flatMap((entry) => {
        const [, name, value] = /^([^=]+)=(.*)$/s.exec(entry) ?? [];
        return name === undefined || ADDED_BY_SHELL.test(name) ? [] : [[name, value!] as const];
      });
    if (entries.length === 0) throw new Error('it reported no variables');
    return Object.fromEntries(entries);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function runHidden(options: vscode.TerminalOptions): Promise<void> {
  const terminal = vscode.window.createTerminal({
    ...options,
    name: PROBE_NAME,
    hideFromUser: true,
    isTransient: true,
  });
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      listener.dispose();
      terminal.dispose();
      reject(new Error(`it did not finish in ${TIMEOUT_MS / 1000} seconds`));
    }, TIMEOUT_MS);
    const listener = vscode.window.onDidCloseTerminal((closed) => {
      if (closed !== terminal) return;
      clearTimeout(timer);
      listener.dispose();
      resolve();
    });
  });
}
