import { randomUUID } from 'node:crypto';
import type { Ending } from '../backend';
import { readLinuxProcessTable } from './linuxProcessTable';
import { readPsProcessTable } from './psProcessTable';
import { endUnixProcessTree, shareScans, type TreeRoot } from './unixProcessTree';
import { endWindowsProcessTree } from './windowsProcessTree';

export { SESSION_VARIABLE } from './processTable';

/** A killed program's exit is seen at once. One that is not seen by now was out of reach, as under sudo. */
const EXIT_AFTER_KILL_MS = 2000;

/** Starts the marker of all that this process launches. */
export const MARKER_PREFIX = `${randomUUID().slice(-12)}.`;

export const scan = shareScans(process.platform === 'linux' ? readLinuxProcessTable : readPsProcessTable);

/**
 * Ends a launched program and everything it started, politely and then by force. Resolves as soon as nothing is
 * left that can be ended. Never rejects.
 */
export async function endProcessTree(root: TreeRoot): Promise<void> {
  if (process.platform !== 'win32') await endUnixProcessTree(root, scan);
  else if (root.alive) await endWindowsProcessTree(root.pid);
}

/** A value of `SESSION_VARIABLE` for one launch. */
export function newMarker(): string {
  return MARKER_PREFIX + randomUUID();
}

/** Ends what a dead process had launched, given its `MARKER_PREFIX` and the launches that it had not seen exit. */
export async function endOrphans(prefix: string, leaders: number[]): Promise<void> {
  const markers = new Set((await scan()).flatMap(({ marker }) => (marker?.startsWith(prefix) ? [marker] : [])));
  const roots = [
    ...leaders.map((pid) => ({ pid, alive: true, marker: '' })),
    ...[...markers].map((marker) => ({ pid: 0, alive: false, marker })),
  ];
  await Promise.all(roots.map(endProcessTree));
}

/** Waits for `ended`, which `end` brings about. A program that has outlived its tree's ending is given up on. */
export async function endedOrGivenUp(pid: number, ended: Promise<void>, end: (ending: Ending) => void): Promise<void> {
  const cause = `Process ${pid} could not be ended, and is still running. It may be elevated, or another user's.`;
  const giveUp = setTimeout(() => end({ cause }), EXIT_AFTER_KILL_MS);
  await ended.finally(() => clearTimeout(giveUp));
}
