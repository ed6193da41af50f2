import { statSync } from 'node:fs';
import { SESSION_VARIABLE, type ProcessEntry, type ProcessTable } from './processTable';
import { listIds, readProc, readStat } from './procfs';

/**
 * A process that forks and exits between the listing and the reading hides its child, so /proc is listed again until
 * it shows nothing new. The bound is for a machine that never stops forking.
 */
const MAX_LISTINGS = 4;

const MARKER = new RegExp(`(?:^|\0)${SESSION_VARIABLE}=([^\0]*)`);

/** Reads /proc synchronously: its files are in memory, and the thread pool would cost more than the reads. */
export function readLinuxProcessTable(): ProcessTable {
  const entries = new Map<number, ProcessEntry | undefined>();
  for (let listing = 0; listing < MAX_LISTINGS; listing++) {
    const unseen = listIds().filter((pid) => !entries.has(pid));
    if (unseen.length === 0) break;
    for (const pid of unseen) entries.set(pid, readEntry(pid));
  }
  return [...entries.values()].filter((entry) => entry !== undefined);
}

function readEntry(pid: number): ProcessEntry | undefined {
  const stat = readStat(pid);
  if (!stat || stat.dead) return undefined;
  const { parent, session, started } = stat;
  return { pid, parent, session, started, marker: readMarker(pid) };
}

function readMarker(pid: number): string | undefined {
  try {
    if (statSync(`/proc/${pid}`).uid !== process.geteuid?.()) return undefined;
    return MARKER.exec(readProc(`${pid}/environ`) ?? '')?.[1];
  } catch {
    return undefined;
  }
}
