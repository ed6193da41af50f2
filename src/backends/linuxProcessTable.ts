import { readdirSync, readFileSync, statSync } from 'node:fs';
import { SESSION_VARIABLE, type ProcessEntry, type ProcessTable } from './processTable';

/**
 * A process that forks and exits between the listing and the reading hides its child, so /proc is listed again until
 * it shows nothing new. The bound is for a machine that never stops forking.
 */
const MAX_LISTINGS = 4;

/** Positions in /proc/PID/stat, counted from the field after the name. */
const FIELD = { state: 0, parent: 1, session: 3, threads: 17, started: 19 };

const MARKER = new RegExp(`(?:^|\0)${SESSION_VARIABLE}=([^\0]*)`);

/** Reads /proc synchronously: its files are in memory, and the thread pool would cost more than the reads. */
export function readLinuxProcessTable(): ProcessTable {
  const entries = new Map<string, ProcessEntry | undefined>();
  for (let listing = 0; listing < MAX_LISTINGS; listing++) {
    const unseen = readdirSync('/proc').filter((name) => /^\d+$/.test(name) && !entries.has(name));
    if (unseen.length === 0) break;
    for (const name of unseen) entries.set(name, readEntry(Number(name)));
  }
  return [...entries.values()].filter((entry) => entry !== undefined);
}

function readEntry(pid: number): ProcessEntry | undefined {
  let stat: string;
  try {
    stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
  } catch {
    return undefined;
  }
  // The name may hold spaces and parentheses.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const started = fields[FIELD.started];
  // A process whose first thread has exited shows as a zombie while its other threads run on.
  const dead = /[ZX]/.test(fields[FIELD.state] ?? '') && Number(fields[FIELD.threads]) <= 1;
  if (started === undefined || dead) return undefined;
  const [parent, session] = [Number(fields[FIELD.parent]), Number(fields[FIELD.session])];
  return { pid, parent, session, started, marker: readMarker(pid) };
}

function readMarker(pid: number): string | undefined {
  try {
    if (statSync(`/proc/${pid}`).uid !== process.geteuid?.()) return undefined;
    return MARKER.exec(readFileSync(`/proc/${pid}/environ`, 'latin1'))?.[1];
  } catch {
    return undefined;
  }
}
