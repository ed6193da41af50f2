import type { Backend, Ending } from '../../backends/backend';
import { readProc, readStat } from '../../backends/process/procfs';
import { readForegroundJob, type ForegroundJob } from './foregroundJob';

/** What the foreground is told from. */
interface Source {
  readonly backend: Backend;
  readonly shells: { readonly all: readonly { readonly generation: number; readonly channel: { inner?: object } }[] };
  readonly ending: Ending | undefined;
}

const LINUX = process.platform === 'linux';

/** The program that input would reach now. */
export interface Foreground {
  /** Where the system tells it. */
  name: string | undefined;
  /** Differs once the terminal has passed to another job. */
  identity: string;
}

export function foregroundOf(terminal: Source, depth = terminal.shells.all.length): Foreground {
  const { backend, shells } = terminal;
  const leader = backend.process?.foregroundName();
  const name = leader === 'pwsh' ? (programUnderPowerShell(terminal) ?? leader) : leader;
  const job = LINUX && backend.process ? readStat(backend.process.pid)?.foregroundGroup : name;
  return { name, identity: [...shells.all.slice(0, depth).map(({ generation }) => generation), job].join('/') };
}

/**
 * Returns a test of whether the program that is in the foreground now still is. On Linux that is every process of the
 * job, so that a wrapper such as `sh -c 'python3; sh'` does not pass for the program that it ran first.
 */
export function followForeground(terminal: Source): () => boolean {
  const { identity } = foregroundOf(terminal);
  // A program that leads to a shell, such as ssh, is still the same program once we follow that shell.
  const depth = terminal.shells.all.length;
  const pids = jobMembers(terminal).map(({ pid }) => pid);
  const names = () => pids.map((pid) => readStat(pid)?.dead === false && readProc(`${pid}/comm`)).join();
  const namesThen = names();
  return () => !terminal.ending && foregroundOf(terminal, depth).identity === identity && names() === namesThen;
}

/** On Linux, the programs that would get the terminal back from the foreground one, other than our own shell. */
export function namesBeneath(terminal: Source): string[] {
  const { backend } = terminal;
  const [first] = terminal.shells.all;
  const leaderIsOurShell = first !== undefined && !first.channel.inner;
  const leader = backend.process?.pid;
  const ancestors = new Set<number>();
  for (const { pid, parent } of jobMembers(terminal)) {
    let above = pid === leader ? undefined : parent;
    for (; above !== undefined && readStat(above)?.session === leader; above = readStat(above)?.parent) {
      if (above !== leader || !leaderIsOurShell) ancestors.add(above);
    }
  }
  return [...ancestors].map((pid) => readProc(`${pid}/comm`)?.trim() ?? '');
}

/** PowerShell has no job control, so it stays the leader of the foreground job. As a .NET tool it is two processes. */
function programUnderPowerShell(terminal: Source): string | undefined {
  const members = jobMembers(terminal);
  const nameOf = (pid: number) => readProc(`${pid}/comm`)?.trim();
  const isPowerShell = (pid: number) => nameOf(pid) === 'pwsh' || readProc(`${pid}/cmdline`)?.includes('/pwsh.dll\0');
  const program = members.findLast(({ pid, parent }) => isPowerShell(parent) && !isPowerShell(pid));
  return program && nameOf(program.pid);
}

/** The processes of the foreground job, which only Linux tells. */
function jobMembers({ backend }: Source): ForegroundJob['members'] {
  return LINUX && backend.process ? (readForegroundJob(backend.process.pid)?.members ?? []) : [];
}
