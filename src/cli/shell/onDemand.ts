/** The host that serves a project's shell commands where no window does. */
import { createHash } from 'node:crypto';
import { existsSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { HostClient } from '../../host/client';
import { runtimeFolder } from '../../host/paths';
import { findRecords, serving } from '../../host/records';
import { startHost } from '../../host/start';
import type { Config } from '../options';

/** A host starts in a fraction of this. An older lock is that of a command that was killed. */
const LOCK_MS = 10_000;
const LOCK_POLL_MS = 20;

/** Each configuration has a host of its own, so that a call never runs under weaker rules than it asked for. */
export function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 16);
}

export async function connectOnDemand(config: Config): Promise<HostClient> {
  const repository = repositoryOf(process.cwd());
  const folder = repository ?? process.cwd();
  const onDemand = digest(config);

  async function existing(): Promise<HostClient | undefined> {
    for (const record of serving(findRecords('host'), folder)) {
      if (record.onDemand !== onDemand || (repository && record.folders[0] !== repository)) continue;
      const client = await HostClient.connect(record, 'client');
      if (client?.welcome.answer === 'accepted') return client;
      client?.close();
    }
    return undefined;
  }

  async function start(): Promise<HostClient> {
    const settings = { ...(await import('../options')).standaloneSettings(config), cwd: folder };
    const { record, exitCause } = await startHost(join(__dirname, 'host.js'), {
      folders: [folder],
      settings,
      onDemand,
    });
    const client = await HostClient.connect(record, 'client');
    if (!client) throw new Error(`The terminal host ${(await exitCause()) ?? 'does not answer'}. Try again.`);
    return client;
  }

  // Commands that a script starts in parallel must all end up in one host.
  const lock = join(runtimeFolder(), `starting-${digest([folder, onDemand])}`);
  return (await existing()) ?? withLock(lock, async () => (await existing()) ?? start());
}

/** The root of the git work tree that holds `directory`. A home that is kept in git is not a project. */
function repositoryOf(directory: string): string | undefined {
  if (directory === homedir() || directory === dirname(directory)) return undefined;
  return existsSync(join(directory, '.git')) ? directory : repositoryOf(dirname(directory));
}

async function withLock<T>(path: string, work: () => Promise<T>): Promise<T> {
  for (;;) {
    try {
      writeFileSync(path, '', { flag: 'wx' });
      break;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
      const taken = statSync(path, { throwIfNoEntry: false })?.mtimeMs;
      if (taken !== undefined && Math.abs(Date.now() - taken) > LOCK_MS) rmSync(path, { force: true });
      await sleep(LOCK_POLL_MS);
    }
  }
  return work().finally(() => rmSync(path, { force: true }));
}
