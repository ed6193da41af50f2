import { listIds, readStat, type Stat } from '../../backends/process/procfs';

/** After this long a pid in the cache may have been given to another process. */
const CACHE_MS = 5000;

/** Many terminals look at once. A process too new for the listing is too new to be waiting, and is seen next time. */
const SHARED_LISTING_MS = 2;

/** A process cannot join another session, so one that is not in ours needs reading only once. */
let known = new Map<number, Stat | undefined>();
let listedAt = -Infinity;

export interface ForegroundJob {
  group: number;
  members: { pid: number; parent: number }[];
  /** Whether a member has a child outside the job, as `script` has. */
  hasOutsideChildren: boolean;
}

/** The processes in the foreground of the terminal that `leader` leads. Without a terminal, its own group. */
export function readForegroundJob(leader: number): ForegroundJob | undefined {
  const foregroundGroup = readStat(leader)?.foregroundGroup;
  if (foregroundGroup === undefined) return undefined;
  const group = foregroundGroup > 0 ? foregroundGroup : leader;

  listProcesses();
  const members: ForegroundJob['members'] = [];
  const parentsOfOthers = new Set<number>();
  for (const [pid, cached] of known) {
    const stat = cached?.session === leader || pid === leader ? readStat(pid) : cached;
    if (!stat || stat.dead) continue;
    if (stat.session === leader && stat.group === group) members.push({ pid, parent: stat.parent });
    else parentsOfOthers.add(stat.parent);
  }
  return { group, members, hasOutsideChildren: members.some(({ pid }) => parentsOfOthers.has(pid)) };
}

/** The newest processes of other sessions that were started after `pid`, as of the last `readForegroundJob`. */
export function newerOutsiders(pid: number, count: number): number[] {
  const own = known.get(pid);
  if (!own) return [];
  return [...known]
    .flatMap(([other, stat]) => (stat && stat.session !== own.session ? { other, started: Number(stat.started) } : []))
    .filter(({ started }) => started >= Number(own.started))
    .sort((a, b) => b.started - a.started)
    .slice(0, count)
    .map(({ other }) => other);
}

function listProcesses(): void {
  const age = performance.now() - listedAt;
  if (age < SHARED_LISTING_MS) return;
  const cache = age > CACHE_MS ? undefined : known;
  known = new Map(listIds().map((pid) => [pid, cache?.get(pid) ?? readStat(pid)]));
  listedAt = performance.now();
}
