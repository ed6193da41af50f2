import { scan } from './processTree';
import { readStat } from './procfs';

/** Whether a shell that is at its prompt has started something that still runs: a background job, or a daemon. */
export async function hasLeftRunning(leader: number): Promise<boolean> {
  // There is no table of processes there that is cheap to read.
  if (process.platform === 'win32') return false;
  const table = new Map((await scan()).map((entry) => [entry.pid, entry]));
  const { marker } = table.get(leader) ?? {};
  const members = [...table.values()].filter(
    (entry) => entry.session === leader || (marker && entry.marker === marker),
  );

  // The shell may run under a wrapper, which then leads the session.
  const own = new Set([leader]);
  let pid = readStat(leader)?.foregroundGroup;
  for (; pid !== undefined && !own.has(pid); pid = table.get(pid)?.parent) own.add(pid);
  return members.some((member) => !own.has(member.pid));
}
