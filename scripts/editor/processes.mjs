import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';

/** Long enough for an editor to save its state and for a program to hang up on its children. */
const POLITE_EXIT_MS = 3_000;

/** Only a parent is told of an exit, so descendants have to be looked at. */
const EXIT_POLL_MS = 50;

export function isAlive(pid) {
  return signal(pid, 0);
}

function signal(pid, name) {
  try {
    return process.kill(pid, name);
  } catch (error) {
    return error.code === 'EPERM';
  }
}

/** A process and its descendants. Each is known by id and start time, so a reused id is never signalled. */
export class ProcessTree {
  #members = new Map();

  constructor(rootPid) {
    const root = listProcesses().find(({ pid }) => pid === rootPid);
    if (root) this.#members.set(root.pid, root.started);
  }

  /** The living members. Call it before ending a parent: an orphan can no longer be traced to the tree. */
  survey() {
    const processes = listProcesses();
    const living = new Set(processes.filter(({ pid, started }) => this.#members.get(pid) === started));
    for (const member of living) {
      this.#members.set(member.pid, member.started);
      for (const child of processes.filter(({ parent }) => parent === member.pid)) living.add(child);
    }
    return [...living].map(({ pid }) => pid);
  }

  async end() {
    for (const pid of this.survey()) signal(pid, 'SIGTERM');
    const deadline = Date.now() + POLITE_EXIT_MS;
    while (this.survey().length > 0 && Date.now() < deadline) await delay(EXIT_POLL_MS);
    for (const pid of this.survey()) signal(pid, 'SIGKILL');
  }
}

/** The living ones. Empty on Windows, where only the desktop editor runs: Playwright ends that one. */
function listProcesses() {
  if (process.platform === 'win32') return [];
  return process.platform === 'linux' ? listFromProc() : listFromPs();
}

/** A minimal Linux has no `ps`. */
function listFromProc() {
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => readProcess(Number(pid)) ?? []);
}

/** On Linux. Undefined if it has ended, even if its parent has not collected it. */
export function readProcess(pid) {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return fields[0] === 'Z' ? undefined : { pid, parent: Number(fields[1]), started: fields[19] };
  } catch {
    return undefined;
  }
}

function listFromPs() {
  return execFileSync('ps', ['-A', '-o', 'pid=,ppid=,stat=,lstart='], { encoding: 'utf8' })
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/))
    .filter(([, , state]) => !state.startsWith('Z'))
    .map(([pid, parent, , ...started]) => ({ pid: Number(pid), parent: Number(parent), started: started.join(' ') }));
}
