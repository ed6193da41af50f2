import { join } from 'node:path';
import type { TerminalRegistry } from './terminalRegistry';

/** Where a recording goes when nobody has named a file. */
export function defaultRecordingPath({ folders }: TerminalRegistry): string {
  const name = `${new Date().toISOString().replace(/[:.]/g, '-')}-${process.hrtime.bigint() % 1000n}.cast`;
  return join(folders.state, 'recordings', name);
}
