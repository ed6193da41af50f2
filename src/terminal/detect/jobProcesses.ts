/** What Linux tells of the work that a terminal's foreground job does. Elsewhere nothing is known. */
import { readlinkSync, realpathSync } from 'node:fs';
import type { Backend } from '../../backends/backend';
import { listIds, readProc, readStat } from '../../backends/process/procfs';
import { readForegroundJob } from './foregroundJob';

function jobOf({ process: leader }: Backend): ReturnType<typeof readForegroundJob> {
  return process.platform === 'linux' && leader ? readForegroundJob(leader.pid) : undefined;
}

/** The job's processes and their descendants, since tools such as nodemon start a server in a group of its own. */
export function jobProcesses(backend: Backend): number[] | undefined {
  const job = jobOf(backend);
  if (!job) return undefined;
  const pids = new Set(job.members.map(({ pid }) => pid));
  if (!job.hasOutsideChildren) return [...pids];
  const all = listIds().map((pid) => ({ pid, parent: readStat(pid)?.parent }));
  for (const member of pids) for (const { pid, parent } of all) if (parent === member) pids.add(pid);
  return [...pids];
}

/** Whether one of the job's processes is using a processor, or waiting for one. */
export function isRunnable(backend: Backend): boolean {
  return jobOf(backend)?.members.some(({ pid }) => /\) R [^)]*$/.test(readProc(`${pid}/stat`) ?? '')) ?? false;
}

/** In clock ticks. It counts the children that have ended too. */
export function processorTime(pids: number[]): number {
  const ticks = pids.flatMap((pid) => readProc(`${pid}/stat`)?.split(') ').at(-1)?.split(' ').slice(11, 15) ?? []);
  return ticks.reduce((sum, count) => sum + Number(count), 0);
}

/** Where the shell that runs the job is now. It reports its directory only at a prompt, so after `cd app && …` that is old. */
export function directoryBehindJob(backend: Backend, reported: string | undefined): string | undefined {
  const job = jobOf(backend);
  if (!job) return undefined;
  const leader = backend.process!.pid;
  const shell = job.group === leader ? leader : job.members.find(({ pid }) => pid === job.group)?.parent;
  try {
    const directory = readlinkSync(`/proc/${shell ?? leader}/cwd`);
    // The shell's own name for it may go through a link.
    return reported !== undefined && realpathSync(reported) === directory ? reported : directory;
  } catch {
    return undefined;
  }
}
