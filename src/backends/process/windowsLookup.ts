import { win32 } from 'node:path';
import type { Launch } from '../backend';

/** What can be started without a file association. PATHEXT lists more (.JS, .VBS), which only a shell can open. */
const PROGRAM_EXTENSIONS = ['.com', '.exe', '.bat', '.cmd'];

/** Reads a variable in any letter case. Of two spellings the later wins, since overrides are added last. */
export function windowsVariable(env: Launch['env'], name: string): string | undefined {
  return Object.entries(env).findLast(([key]) => key.toUpperCase() === name.toUpperCase())?.[1];
}

export function isWindowsProgram(path: string): boolean {
  return PROGRAM_EXTENSIONS.includes(win32.extname(path).toLowerCase());
}

/** A program that comes with Windows, by its full path so that nothing on PATH can stand in for it. */
export function windowsSystemProgram(name: string): string {
  return win32.join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', name);
}

/**
 * The paths that `name` may mean, best first. As in PowerShell, and unlike cmd.exe, a bare name is not looked for in
 * the current directory, where a repository could have put its own git.exe.
 */
export function windowsCandidates(name: string, env: Launch['env'], cwd: string): string[] {
  const listed = entries(windowsVariable(env, 'PATHEXT')).map((extension) => extension.toLowerCase());
  const runnable = listed.filter((extension) => PROGRAM_EXTENSIONS.includes(extension));
  const suffixes = ['', ...(runnable.length > 0 ? runnable : PROGRAM_EXTENSIONS)];
  const folders = /[\\/:]/.test(name) ? [cwd] : entries(windowsVariable(env, 'PATH'));
  return folders.flatMap((folder) => suffixes.map((suffix) => win32.resolve(cwd, folder, name + suffix)));
}

/** Splits at semicolons, except inside quotes. */
function entries(list = ''): string[] {
  return (list.match(/(?:"[^"]*"|[^;])+/g) ?? []).map((entry) => entry.replaceAll('"', '').trim()).filter(Boolean);
}
