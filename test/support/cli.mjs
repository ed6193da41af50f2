import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { expect } from 'vitest';
import { trySignal } from '../../src/backends/process/signals';
import { isRunning } from './processes.mjs';
import { CLI } from './product.mjs';

/** Runs the built CLI to its end. `input` is all of its standard input. */
export function runCli(args, { cwd, env, input = '' }) {
  return new Promise((resolve) => {
    const child = execFile(process.execPath, [CLI, ...args], { cwd, env }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
    child.stdin.on('error', () => {}).end(input);
  });
}

/** The pids of the hosts that have a record in this user's runtime folder. */
export function hostPids({ env }) {
  const files = existsSync(env.AGENT_TERMINALS_RUNTIME) ? readdirSync(env.AGENT_TERMINALS_RUNTIME) : [];
  return files.flatMap((file) => /^host-(\d+)-\w+\.json$/.exec(file)?.[1] ?? []).map(Number);
}

export async function endHosts(user) {
  const pids = hostPids(user).filter(isRunning);
  for (const pid of pids) trySignal(pid, 'SIGTERM');
  await expect.poll(() => pids.filter(isRunning)).toEqual([]);
}
