/** The programs that the sandbox is made with, and what to say when it cannot be made. */
import { accessSync, chmodSync, constants } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '../../backends/process/launch';
import { SandboxUnavailable } from '../errors';
import { isWithinAny, realPath } from '../files/paths';

export interface Programs {
  /** A PATH on which nothing confined can have put a program. */
  searchPath: string;
  git: string | undefined;
  /** Undefined on macOS, whose sandbox is part of the system. */
  linux: LinuxPrograms | undefined;
}

export type LinuxPrograms = Record<'bwrap' | 'nsenter' | 'setsid' | 'mount' | 'seccomp', string>;

const SYSTEM_PATH = '/usr/bin:/bin';

/** These run outside the sandbox, so none is taken from a folder in `writable`. */
export function findPrograms(path: string | undefined, writable: string[], dist: string): Programs {
  if (process.platform !== 'linux' && process.platform !== 'darwin') {
    throw new SandboxUnavailable('There is no sandbox for this system. On Windows, install WSL 2 and work in it.');
  }
  const isSafe = (place: string) => place.startsWith('/') && ![place, realPath(place)].some(isOpen);
  const isOpen = (place: string) => isWithinAny(place, writable);
  const folders = (path ?? SYSTEM_PATH).split(':').filter(isSafe);
  const find = (name: string) => folders.map((PATH) => findProgram(name, { PATH }, '/')).find((at) => at && isSafe(at));
  const need = (name: string, from: string) => {
    const found = find(name);
    if (found !== undefined) return found;
    throw new SandboxUnavailable(
      `${name} is not on the PATH. Install the package ${from}, as with apt install ${from}.`,
    );
  };
  return {
    searchPath: [SYSTEM_PATH, ...folders].join(':'),
    git: find('git'),
    linux:
      process.platform === 'linux'
        ? {
            bwrap: need('bwrap', 'bubblewrap'),
            nsenter: need('nsenter', 'util-linux'),
            setsid: need('setsid', 'util-linux'),
            mount: need('mount', 'mount'),
            seccomp: seccompProgram(dist),
          }
        : undefined,
  };
}

/** What a failure of bubblewrap, or of the programs around it, means. */
export function explainFailure(complaint: string): Error {
  if (!/namespace|uid.map|setgroups|unshare|RTM_NEWADDR|mount proc|mount\(/i.test(complaint)) {
    return new Error(`The sandbox did not start: ${complaint}`);
  }
  return new SandboxUnavailable(
    `This system does not allow the user namespaces that bubblewrap needs (${complaint}). Set the sysctl ` +
      'user.max_user_namespaces above 0, and on Ubuntu kernel.apparmor_restrict_unprivileged_userns to 0. A container ' +
      'needs --security-opt seccomp=unconfined, apparmor=unconfined and systempaths=unconfined.',
  );
}

/** The runtime's program that forbids Unix sockets. */
function seccompProgram(dist: string): string {
  const path = join(dist, 'sandbox', `apply-seccomp-${process.arch}`);
  try {
    try {
      accessSync(path, constants.X_OK);
    } catch {
      // An archive that was made on Windows has no modes.
      chmodSync(path, 0o755);
    }
    return path;
  } catch (cause) {
    throw new SandboxUnavailable(`${path} cannot be run. The sandbox needs an x64 or arm64 processor.`, { cause });
  }
}
