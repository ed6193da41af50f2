import { closeSync, constants, existsSync, mkdirSync, openSync, realpathSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { isWritable, type FileRules } from './fileRules';

const FOLDER = constants.O_RDONLY | constants.O_DIRECTORY;

/**
 * Creates a file, and the folders above it, only where a confined program could. Returns its descriptor.
 *
 * A confined program can swap a folder for a link at any moment. So on Linux the folder is opened first, judged by
 * where the descriptor really leads, and then used only through that descriptor.
 */
export function createFileWithin(rules: FileRules, path: string): number {
  let existing = dirname(path);
  while (!existsSync(existing)) existing = dirname(existing);
  const names = relative(existing, path).split('/');
  const opened: number[] = [];
  const enter = (folder: string, flags: number) => {
    opened.push(openSync(folder, flags));
    return process.platform === 'linux' ? `/proc/self/fd/${opened.at(-1)}` : folder;
  };
  try {
    let folder = enter(existing, FOLDER);
    if (!isWritable(rules, join(realpathSync.native(folder), ...names))) {
      throw new Error('the sandbox does not allow writing there');
    }
    for (const name of names.slice(0, -1)) {
      mkdirSync(join(folder, name));
      folder = enter(join(folder, name), FOLDER | constants.O_NOFOLLOW);
    }
    return openSync(join(folder, names.at(-1)!), 'wx', 0o600);
  } finally {
    for (const fd of opened) closeSync(fd);
  }
}
