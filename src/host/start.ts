import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import type { HostRecord } from './records';
import type { HostOptions } from './server';

/** A process's exit is reported a moment after its sockets have closed. */
const EXIT_NOTICE_MS = 200;

export interface StartedHost {
  record: HostRecord;
  /** How its process ended, if it has. */
  exitCause: () => Promise<string | undefined>;
}

/** Starts `script` as a host that outlives this process, on this process's own runtime. */
export async function startHost(script: string, options: HostOptions): Promise<StartedHost> {
  const child = spawn(process.execPath, [script], {
    env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' },
    stdio: ['pipe', 'pipe', 'pipe'],
    detached: true,
    windowsHide: true,
  });
  let complaint = '';
  child.stderr.on('data', (chunk) => (complaint = (complaint + String(chunk)).slice(-2000)));
  child.stdin.on('error', () => {}).end(JSON.stringify(options));
  const ended = once(child, 'close').then(
    ([code, signal]) => (signal ? `was killed by ${signal}` : `exited with code ${code}`),
    (error: Error) => `could not be run (${error.message})`,
  );

  const firstLine = once(createInterface(child.stdout), 'line').then(
    ([line]) => JSON.parse(line as string) as HostRecord | { error: string },
  );
  const answer = await Promise.race([firstLine, ended.then((how) => ({ error: `it ${how}. ${complaint.trim()}` }))]);
  if ('error' in answer) throw new Error(`The terminal host did not start: ${answer.error}`);
  child.stdout.destroy();
  child.stderr.destroy();
  child.unref();
  return { record: answer, exitCause: () => Promise.race([ended, sleep(EXIT_NOTICE_MS, undefined)]) };
}
