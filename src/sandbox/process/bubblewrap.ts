/**
 * The command lines of the Linux sandbox. From the outside in:
 *
 *     nsenter          joins the helper's user and network namespaces
 *     apply-seccomp    the runtime's filter, which forbids Unix sockets
 *     bwrap            the runtime's mounts, and a process namespace
 *     sh               reports the exit, and holds the sandbox open: see confinedProgram.ts
 *     setsid           gives the program a session, and the terminal
 *
 * The runtime itself puts its filter inside bubblewrap. There it would leave root every capability, a writable
 * /proc/sys, and a /proc that numbers processes differently from the shell.
 */
import { isWithin } from '../files/paths';
import type { LinuxPrograms } from './programs';

/** The options in the runtime's plan that mount something, and how many words after each the mount point is. */
const MOUNTS: Record<string, number> = { '--bind': 2, '--ro-bind': 2, '--tmpfs': 1, '--dev': 1, '--proc': 1 };

export interface Namespaces {
  /** The helper's. */
  pid: number;
  ownNetwork: boolean;
}

/** What goes before the helper's own command. In its namespace the user is root, so that mounts can be mended. */
export function helperPrefix({ bwrap }: LinuxPrograms, ownNetwork: boolean): string[] {
  const user = ['--unshare-user', '--uid', '0', '--gid', '0'];
  const network = ownNetwork ? ['--unshare-net', '--cap-add', 'CAP_NET_BIND_SERVICE'] : [];
  return [bwrap, ...user, ...network, '--die-with-parent', '--dev-bind', '/', '/', '--'];
}

/** Runs `command` in the sandbox that the runtime's `line` describes. `scratch` are hidden folders that stay writable. */
export function confinedCommand(
  programs: LinuxPrograms,
  namespaces: Namespaces,
  { line, allowUnixSockets, scratch }: { line: string; allowUnixSockets: boolean; scratch: string[] },
  command: string[],
): string[] {
  const [first, ...words] = splitWords(line);
  // The runtime passes a longer plan through /proc, which is another one by the time that bubblewrap runs.
  if (first !== 'bwrap' || words.at(-4) !== '--') {
    throw new Error('The sandbox has too many paths to guard. List fewer, or open a folder with fewer repositories.');
  }
  const plan = words.slice(0, -4);
  const uid = process.geteuid!();
  // The runtime hides a folder under an empty one, in which a write would succeed and be lost.
  const emptied = visibleTmpfs(plan).filter((path) => !scratch.includes(path));
  // Root can write the kernel's settings by its user id alone, and through them run a program outside.
  const readOnly = [...emptied, ...(uid === 0 ? ['/proc'] : [])];
  return [
    ...enter(programs, namespaces.pid),
    ...(namespaces.ownNetwork ? ['--net'] : []),
    ...(allowUnixSockets ? [] : [programs.seccomp]),
    ...[programs.bwrap, ...plan, '--unshare-ipc', '--uid', String(uid), '--gid', String(process.getegid!())],
    ...readOnly.flatMap((path) => ['--remount-ro', path]),
    ...['--', ...command],
  ];
}

/** Runs mount(8) among the mounts of the process `inside`. */
export function mountCommand(programs: LinuxPrograms, helperPid: number, inside: number): string[] {
  return [...enter(programs, helperPid), programs.nsenter, `--mount=/proc/${inside}/ns/mnt`, programs.mount, '-n'];
}

function enter({ nsenter }: LinuxPrograms, pid: number): string[] {
  return [nsenter, '--target', String(pid), '--user', '--preserve-credentials'];
}

/** The runtime writes each word bare or in single quotes, and a single quote as "'". */
function splitWords(line: string): string[] {
  const words = line.match(/(?:[^ '"]+|'[^']*'|"'")+/g) ?? [];
  return words.map((word) => word.replace(/'([^']*)'|"(')"/g, '$1$2'));
}

/** Those that no later mount covers. */
function visibleTmpfs(plan: string[]): string[] {
  let visible: string[] = [];
  plan.forEach((option, index) => {
    if (!Object.hasOwn(MOUNTS, option)) return;
    const point = plan[index + MOUNTS[option]!]!;
    visible = [...visible.filter((path) => !isWithin(path, point)), ...(option === '--tmpfs' ? [point] : [])];
  });
  return visible;
}
