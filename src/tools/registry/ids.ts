import { mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Another process can win the race this often only if the folder is broken. */
const MAX_ATTEMPTS = 1000;

/**
 * Gives out the next terminal id of a workspace. The counter is the name of the one file in `folder`, since a rename
 * is atomic: two hosts never get the same number, and a crash at any point leaves a valid counter.
 */
export function nextId(folder: string): string {
  let failure: unknown;
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    try {
      const last = Math.max(...readdirSync(folder).map(Number).filter(Number.isInteger));
      renameSync(join(folder, String(last)), join(folder, String(last + 1)));
      return `t${last + 1}`;
    } catch (error) {
      failure = error;
      const { code } = error as NodeJS.ErrnoException;
      // That is how Windows reports a rename that lost the race.
      if (process.platform === 'win32' && (code === 'EPERM' || code === 'EBUSY')) continue;
      if (code !== 'ENOENT' || !createCounter(folder)) break;
    }
  }
  throw new Error(
    `Could not take a terminal id from ${folder} (${(failure as Error).message}). Make sure that the folder can be ` +
      'written to and that the process is not out of file descriptors.',
  );
}

/** Moves a ready counter into place, which fails harmlessly if there is one. False if it cannot even be tried. */
function createCounter(folder: string): boolean {
  let temporary: string | undefined;
  try {
    mkdirSync(dirname(folder), { recursive: true, mode: 0o700 });
    temporary = mkdtempSync(`${folder}-`);
    writeFileSync(join(temporary, '0'), '');
    renameSync(temporary, folder);
  } catch {
    if (temporary === undefined) return false;
    rmSync(temporary, { recursive: true, force: true });
  }
  return true;
}
