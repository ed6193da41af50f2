import { closeSync, openSync, readdirSync, readFileSync } from 'node:fs';

/** O_CLOEXEC, which Node does not export. */
const CLOSE_ON_EXEC = 0o2000000;

/**
 * Calls `start` with the `stdio` entries, from descriptor 3 on, that keep this process's descriptors from a child.
 *
 * node-pty opens its masters without close-on-exec. A child that inherited one could type into that terminal, and
 * would keep it from ever hanging up. Node can neither set the flag nor close a descriptor in the child ('ignore'
 * leaves it as it is), so each is covered with /dev/null. Only Linux needs this: on macOS and Windows, libuv passes
 * on nothing that it was not asked to.
 */
export function withoutInheritedDescriptors<T>(start: (extraStdio: (number | 'ignore')[]) => T): T {
  const leaking = new Set(process.platform === 'linux' ? inheritableDescriptors() : []);
  if (leaking.size === 0) return start([]);
  const cover = openSync('/dev/null', 'r');
  try {
    const length = Math.max(...leaking) + 1;
    return start(Array.from({ length }, (_, fd) => (leaking.has(fd) ? cover : 'ignore')).slice(3));
  } finally {
    closeSync(cover);
  }
}

function inheritableDescriptors(): number[] {
  return readdirSync('/proc/self/fdinfo')
    .map(Number)
    .filter((fd) => fd > 2 && isInheritable(fd));
}

function isInheritable(fd: number): boolean {
  try {
    const flags = /^flags:\s*(\d+)/m.exec(readFileSync(`/proc/self/fdinfo/${fd}`, 'latin1'))?.[1];
    return flags !== undefined && (parseInt(flags, 8) & CLOSE_ON_EXEC) === 0;
  } catch (error) {
    // The listing's own descriptor is closed by now.
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return false;
    throw error;
  }
}
