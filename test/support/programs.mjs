import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { test } from 'vitest';

/** The path of an installed program, or undefined. Servers live in sbin, which a user's path often lacks. */
export function findProgram(name) {
  const folders = [...process.env.PATH.split(delimiter), '/usr/sbin'];
  const names = process.platform === 'win32' ? [`${name}.exe`] : [name];
  return folders.flatMap((folder) => names.map((file) => join(folder, file))).find(isExecutable);
}

function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** `test`, or where one of the programs is missing, a skipped test that names it. */
export function testWith(...programs) {
  const missing = programs.filter((program) => !findProgram(program));
  return missing.length === 0 ? test : (name, ...rest) => test.skip(`${name} (needs ${missing.join(', ')})`, ...rest);
}
