import { closeSync, openSync, readdirSync, readSync } from 'node:fs';

/** What /proc/PID/stat says of a process. */
export interface Stat {
  /** A zombie whose threads have all exited. */
  dead: boolean;
  parent: number;
  group: number;
  session: number;
  /** The foreground process group of its terminal. */
  foregroundGroup: number;
  /** In clock ticks since boot. With the pid, it names a process for good. */
  started: string;
}

const scratch = Buffer.allocUnsafeSlow(16 * 1024);

/** A file below /proc, or undefined if its process is gone or closed to us. These are in memory and never block. */
export function readProc(path: string): string | undefined {
  let fd: number | undefined;
  try {
    fd = openSync(`/proc/${path}`, 'r');
    let text = '';
    for (let count; (count = readSync(fd, scratch)) > 0;) text += scratch.toString('latin1', 0, count);
    return text;
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** The process or thread ids in a folder below /proc. */
export function listIds(path = ''): number[] {
  try {
    return readdirSync(`/proc/${path}`).map(Number).filter(Number.isInteger);
  } catch {
    return [];
  }
}

export function readStat(pid: number): Stat | undefined {
  const text = readProc(`${pid}/stat`);
  // The name may hold spaces and parentheses.
  const fields = text?.slice(text.lastIndexOf(')') + 2).split(' ');
  const started = fields?.[19];
  if (!fields || started === undefined) return undefined;
  return {
    dead: /[ZX]/.test(fields[0]!) && Number(fields[17]) <= 1,
    parent: Number(fields[1]),
    group: Number(fields[2]),
    session: Number(fields[3]),
    foregroundGroup: Number(fields[5]),
    started,
  };
}
