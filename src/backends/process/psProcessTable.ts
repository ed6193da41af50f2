import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { SESSION_VARIABLE, type ProcessTable } from './processTable';

/** `ps` takes tens of milliseconds. One that is stuck must not hold up a shutdown. */
const PS_TIMEOUT_MS = 5000;

/** Room for the environments of some thousands of processes. */
const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;

const COLUMNS = ['pid', 'ppid', 'pgid', 'uid', 'stat', 'tty', 'lstart', 'command'];
const ROW = /^ *(\d+) +(\d+) +(\d+) +(-?\d+) +(\S+) +(\S+) +((?:\S+ +){4}\d{4}) (.*)$/gm;
const MARKER = new RegExp(` ${SESSION_VARIABLE}=(\\S+)`);

/** The process table of macOS and other systems without Linux's /proc. */
export async function readPsProcessTable(): Promise<ProcessTable> {
  const withEnvironment = process.platform === 'darwin' ? '-E' : 'e';
  const args = ['-A', '-ww', ...COLUMNS.flatMap((column) => ['-o', `${column}=`]), withEnvironment];
  const { stdout } = await promisify(execFile)('/bin/ps', args, {
    // The form of `lstart` follows the locale.
    env: { LC_ALL: 'C' },
    encoding: 'latin1',
    timeout: PS_TIMEOUT_MS,
    maxBuffer: MAX_OUTPUT_BYTES,
  });
  return parse(stdout);
}

function parse(output: string): ProcessTable {
  const rows = [...output.matchAll(ROW)]
    .map(([, pid, parent, group, user, state = '', tty = '', started = '', command = '']) => ({
      pid: Number(pid),
      parent: Number(parent),
      group: Number(group),
      state,
      tty,
      started,
      marker: Number(user) === process.geteuid?.() ? MARKER.exec(command)?.[1] : undefined,
    }))
    .filter(({ state }) => !state.startsWith('Z'));

  // macOS's ps does not print session ids. A terminal belongs to one session, whose leader is flagged "s"; for a
  // process without a terminal, its group is the nearest thing.
  const leaders = rows.filter(({ state, tty }) => state.includes('s') && !tty.startsWith('?'));
  const leaderOf = new Map(leaders.map(({ tty, pid }) => [tty, pid]));
  return rows.map(({ pid, parent, group, tty, started, marker }) => {
    return { pid, parent, session: leaderOf.get(tty) ?? group, started, marker };
  });
}
