import { accessSync, constants, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Launch } from '../backend';
import { isWindowsProgram, windowsCandidates } from './windowsLookup';

/** Where `execvp` looks when the environment has no PATH. */
const DEFAULT_PATH = '/usr/bin:/bin';

const WINDOWS = process.platform === 'win32';

type Found = 'program' | 'file' | 'directory' | 'missing' | 'denied';

/**
 * Checks that a launch can start, and returns it with an absolute `file` and `cwd`. A pseudoterminal reports these
 * faults only from inside the forked child, as an exit code of 1, so they are looked for beforehand.
 */
export function resolveLaunch(launch: Launch): Launch {
  checkText(launch);
  const cwd = resolve(launch.cwd);
  checkDirectory(cwd);
  const file = findProgram(launch.file, launch.env, cwd);
  if (file === undefined) throw new Error(whyNoProgram(launch.file, launch.env, cwd));
  return { ...launch, file, cwd };
}

/** The absolute path of the program that `name` means on the PATH of `env`. Relative paths start from `cwd`. */
export function findProgram(name: string, env: Launch['env'], cwd: string): string | undefined {
  return candidates(name, env, cwd).find((path) => inspect(path) === 'program');
}

function candidates(name: string, env: Launch['env'], cwd: string): string[] {
  if (WINDOWS) return windowsCandidates(name, env, cwd);
  if (name.includes('/')) return [resolve(cwd, name)];
  return (env.PATH ?? DEFAULT_PATH).split(':').map((folder) => resolve(cwd, folder, name));
}

function inspect(path: string): Found {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) return 'missing';
    if (stats.isDirectory()) return 'directory';
    return stats.isFile() && isRunnable(path) ? 'program' : 'file';
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== 'EACCES' && code !== 'EPERM') return 'missing';
    // An app execution alias, such as the Store's pwsh.exe, can be run but not examined.
    return WINDOWS && isWindowsProgram(path) && permits(path, constants.F_OK) ? 'program' : 'denied';
  }
}

function isRunnable(path: string): boolean {
  return WINDOWS ? isWindowsProgram(path) : permits(path, constants.X_OK);
}

function permits(path: string, mode: number): boolean {
  try {
    accessSync(path, mode);
    return true;
  } catch {
    return false;
  }
}

/** The system takes these as C strings, and would cut them at a NUL without a word. */
function checkText({ file, args, cwd, env }: Launch): void {
  if (file === '') throw new Error('The command is empty. Name a program to run.');
  refuseNul(file, 'The command');
  refuseNul(cwd, 'The directory');
  args.forEach((arg, index) => refuseNul(arg, `Argument ${index + 1}`));
  for (const [name, value] of Object.entries(env)) {
    const subject = `The environment variable ${JSON.stringify(name)}`;
    refuseNul(name + value, subject);
    // A leading "=" is allowed: Windows keeps each drive's directory in a variable such as "=C:".
    if (name === '' || name.includes('=', 1)) {
      throw new Error(`${subject} has an invalid name. Use a name that is not empty and has no "=".`);
    }
  }
}

function refuseNul(text: string, subject: string): void {
  if (text.includes('\0')) throw new Error(`${subject} holds a NUL byte, which no program can be given. Remove it.`);
}

export function checkDirectory(cwd: string): void {
  const found = inspect(cwd);
  if (found === 'missing') throw new Error(`The directory ${cwd} does not exist. Create it, or choose another.`);
  if (found === 'file' || found === 'program') throw new Error(`${cwd} is not a directory. Choose a directory.`);
  if (found === 'denied' || !permits(cwd, constants.X_OK)) {
    throw new Error(`No permission to enter the directory ${cwd}. Change its permissions, or choose another.`);
  }
}

function whyNoProgram(name: string, env: Launch['env'], cwd: string): string {
  const isPath = (WINDOWS ? /[\\/:]/ : /\//).test(name);
  for (const path of candidates(name, env, cwd)) {
    const found = inspect(path);
    if (found === 'file') {
      return `${path} is not executable. ${WINDOWS ? 'Run' : 'Use chmod +x, or run'} it through its interpreter.`;
    }
    if (isPath && found === 'directory') return `${path} is a directory, not a program. Name a program to run.`;
    if (isPath && found === 'denied') return `No permission to reach ${path}. Check the permissions of its folders.`;
  }
  return isPath
    ? `The program ${resolve(cwd, name)} does not exist. Check the path.`
    : `The program ${JSON.stringify(name)} was not found on PATH. Check the name, install it, or give its full path.`;
}
