import { execFile } from 'node:child_process';
import { trySignal } from './signals';
import { windowsSystemProgram } from './windowsLookup';

/** taskkill asks WMI for the tree, which takes a second or two on a loaded machine and now and then hangs. */
const TASKKILL_TIMEOUT_MS = 10_000;

/** The exit code of taskkill when there is no such process. */
const NOT_FOUND = 128;

/**
 * Ends a live process and its descendants. There is no polite step: without /F, taskkill closes windows, and a
 * console program has none. The tree is found by parent ids, so a process whose parent has exited is missed.
 */
export function endWindowsProcessTree(pid: number): Promise<void> {
  return new Promise<void>((resolve, reject) => {
    const options = { windowsHide: true, timeout: TASKKILL_TIMEOUT_MS };
    execFile(windowsSystemProgram('taskkill.exe'), ['/PID', String(pid), '/T', '/F'], options, (error) => {
      if (error && error.code !== NOT_FOUND) reject(new Error(error.message));
      else resolve();
    });
  }).catch(() => endAlone(pid));
}

function endAlone(pid: number): void {
  // Windows takes pid 0 to mean this process.
  if (pid > 0) trySignal(pid, 'SIGTERM');
}
