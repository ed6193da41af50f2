import { readStat } from '../backends/procfs';
import type { Terminal } from './terminal';

/** The program that input would reach now. */
export interface Foreground {
  /** Where the system tells it. */
  name: string | undefined;
  /** Differs once that program has exited or handed the terminal to another job. */
  identity: string;
}

export function foregroundOf({ backend, shell }: Terminal): Foreground {
  const name = backend.process?.foregroundName();
  const group = backend.process && process.platform === 'linux' ? readStat(backend.process.pid)?.foregroundGroup : 0;
  return { name, identity: `${shell?.generation ?? 0}/${group}/${name}` };
}
