import { join } from 'node:path';

export function recordingsFolder({ state }: { state: string }): string {
  return join(state, 'recordings');
}

/** Where a recording goes when nobody has named a file. */
export function defaultRecordingPath({ folders }: { folders: { state: string } }): string {
  const name = `${new Date().toISOString().replace(/[:.]/g, '-')}-${process.hrtime.bigint() % 1000n}.cast`;
  return join(recordingsFolder(folders), name);
}
