import { setTimeout as delay } from 'node:timers/promises';
import type { ProcessEntry, ProcessTable } from './processTable';
import { trySignal } from './signals';

/** Long enough for a server to close its files, and short enough that a kill still feels immediate. */
const GRACE_MS = 1000;

/** A process that outlasts SIGKILL by this much is stuck in the kernel (a dead mount), and waiting will not help. */
const FORCE_MS = 3000;

/** Nothing announces the exit of a process that is not our child, so the table is polled: at first, quickly. */
const MIN_PAUSE_MS = 2;

/** The pauses double up to this, so that a stubborn tree costs some twenty scans. */
const MAX_PAUSE_MS = 64;

/** An interactive shell ignores SIGTERM, a daemon reloads on SIGHUP, and a stopped job needs SIGCONT to see either. */
const POLITE_SIGNALS = ['SIGHUP', 'SIGTERM', 'SIGCONT'] as const;

export interface TreeRoot {
  /** A session leader. */
  pid: number;
  /** False once its exit has been seen, after which `pid` may belong to a stranger. */
  alive: boolean;
  /** The value of `SESSION_VARIABLE` in its environment. */
  marker: string;
}

/** Gives a table that was read after the call. */
export type Scan = () => Promise<ProcessTable>;

/** Lets all who ask before a scan begins share it, so that ending every terminal costs little more than ending one. */
export function shareScans(read: () => ProcessTable | Promise<ProcessTable>): Scan {
  let next: Promise<ProcessTable> | undefined;
  let previous: Promise<unknown> = Promise.resolve();
  return () => {
    next ??= previous
      .then(() => delay(0))
      .then(() => {
        next = undefined;
        return read();
      });
    previous = next.catch(() => undefined);
    return next;
  };
}

export async function endUnixProcessTree(root: TreeRoot, scan: Scan): Promise<void> {
  const tree = new Tree(root);
  try {
    if (await repeatUntilGone(tree, scan, GRACE_MS, askOnce())) return;
    await repeatUntilGone(tree, scan, FORCE_MS, (members) => members.forEach(({ pid }) => trySignal(pid, 'SIGKILL')));
  } catch {
    // No table, as when descriptors or processes have run out. The root's group can be reached without one.
    if (root.alive && root.pid > 1 && root.pid !== process.pid) trySignal(-root.pid, 'SIGKILL');
  }
}

async function repeatUntilGone(
  tree: Tree,
  scan: Scan,
  limitMs: number,
  act: (members: ProcessEntry[]) => void,
): Promise<boolean> {
  let deadline: number | undefined;
  for (let pause = MIN_PAUSE_MS; ; pause = Math.min(pause * 2, MAX_PAUSE_MS)) {
    const members = tree.members(await scan()).filter(({ pid }) => trySignal(pid, 0));
    if (members.length === 0) return true;
    act(members);
    deadline ??= performance.now() + limitMs;
    if (performance.now() >= deadline) return false;
    await delay(pause);
  }
}

/** Asks each member once. A later child is spared while its parent lives, since it may be that parent's clean-up. */
function askOnce(): (members: ProcessEntry[]) => void {
  const asked = new Set<number>();
  return (members) => {
    const busyParents = new Set(asked.size === 0 ? [] : members.map(({ pid }) => pid));
    for (const { pid, parent } of members) {
      if (asked.has(pid) || busyParents.has(parent)) continue;
      asked.add(pid);
      for (const signal of POLITE_SIGNALS) trySignal(pid, signal);
    }
  };
}

/** Follows a tree from scan to scan, because ending a parent cuts the link by which its children were found. */
class Tree {
  private readonly marker: string;
  private known = new Map<number, string>();
  /** The sessions that members lead or once led. A pid is not given out again while a session bears it. */
  private leaders: Set<number>;

  constructor(root: TreeRoot) {
    this.marker = root.marker;
    this.leaders = new Set(root.alive && root.pid > 1 ? [root.pid] : []);
  }

  members(table: ProcessTable): ProcessEntry[] {
    const spared = ownLineage(table);
    const outsiders = new Set(table.filter(({ pid }) => !spared.has(pid)));
    const members = new Map<number, ProcessEntry>();
    for (let before = -1; before !== members.size;) {
      before = members.size;
      for (const entry of outsiders) {
        if (!this.claims(entry) && !members.has(entry.parent) && !members.has(entry.session)) continue;
        members.set(entry.pid, entry);
        outsiders.delete(entry);
      }
    }
    const found = [...members.values()];
    const ours = (session: number) => members.has(session) || this.leaders.has(session);
    this.leaders = new Set(found.map(({ session }) => session).filter(ours));
    this.known = new Map(found.map(({ pid, started }) => [pid, started]));
    return found;
  }

  private claims({ pid, session, started, marker }: ProcessEntry): boolean {
    if (this.marker !== '' && marker === this.marker) return true;
    // A root that has only just been forked does not lead its session yet, hence the test of `pid`.
    return this.known.get(pid) === started || this.leaders.has(session) || this.leaders.has(pid);
  }
}

/** This process and its ancestors. */
function ownLineage(table: ProcessTable): Set<number> {
  const parents = new Map(table.map(({ pid, parent }) => [pid, parent]));
  const lineage = new Set<number>();
  for (let pid: number | undefined = process.pid; pid !== undefined && !lineage.has(pid); pid = parents.get(pid)) {
    lineage.add(pid);
  }
  return lineage;
}
