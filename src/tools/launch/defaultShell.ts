import { existsSync } from 'node:fs';
import { win32 } from 'node:path';
import { findProgram } from '../../backends/process/launch';
import type { Settings } from '../settings';

const TAKES_LOGIN_FLAG = /^(?:(?:ba|z|da|k|t?c)?sh|fish|pwsh)$/;

/** Git's, MSYS2's or Cygwin's. The one that comes with Windows starts WSL. */
const WINDOWS_BASH = /(?<![\\/](?:System32|Sysnative|WindowsApps))[\\/]bash(?:\.exe)?$/i;

/** The user's shell where no editor names one. An MCP client may have left SHELL out of the environment. */
export function defaultShell(): Settings['shell'] {
  if (process.platform === 'win32') return shellAt(windowsShell(process.env as Record<string, string>));
  return shellAt([process.env.SHELL, '/bin/bash'].find((shell) => shell && existsSync(shell)) ?? '/bin/sh');
}

/** A shell that was named without arguments. On macOS and in Git Bash it is the login files that set the PATH. */
export function shellAt(path: string): Settings['shell'] {
  const logsIn =
    process.platform === 'win32'
      ? WINDOWS_BASH.test(path)
      : process.platform === 'darwin' && (path === process.env.SHELL || TAKES_LOGIN_FLAG.test(win32.basename(path)));
  return { path, args: logsIn ? ['-l'] : [] };
}

/** PowerShell 7 where it is installed: 5.1 has no `&&`, and writes files in UTF-16. */
export function windowsShell(env: Record<string, string>): string {
  return findProgram('pwsh', env, process.cwd()) ? 'pwsh' : 'powershell.exe';
}
