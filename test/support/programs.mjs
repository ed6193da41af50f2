import { spawnSync } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { test } from 'vitest';

/**
 * The path of an installed program, or undefined. Servers live in sbin, which a user's path often lacks.
 * With HIDE_OPTIONAL_PROGRAMS set it finds none, as on a machine that has only Node.
 */
export function findProgram(name) {
  if (process.env.HIDE_OPTIONAL_PROGRAMS) return undefined;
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
  if (missing.length === 0) return test;

  const skipping =
    (define) =>
    (name, ...rest) =>
      define(`${name} (needs ${missing.join(', ')})`, ...rest);
  return Object.assign(skipping(test.skip), {
    each: (...table) => skipping(test.skip.each(...table)),
    for: (...table) => skipping(test.skip.for(...table)),
  });
}

/** The same for a test that runs `unshare` as any user, which containers and some distributions forbid. */
export function testInUserNamespace() {
  const isForbidden =
    findProgram('unshare') && spawnSync('unshare', ['--map-root-user', '--mount', 'true']).status !== 0;
  return testWith(isForbidden ? 'user namespaces' : 'unshare');
}
