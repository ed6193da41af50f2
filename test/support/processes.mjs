import { execFileSync, spawn } from 'node:child_process';
import { onTestFinished } from 'vitest';
import { readProcess } from '../../scripts/editor/processes.mjs';

/** Zombies count as gone: in a container nobody may be there to collect them. */
export function isRunning(pid) {
  if (process.platform === 'linux') return readProcess(pid) !== undefined;
  try {
    return !execFileSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).startsWith('Z');
  } catch {
    return false;
  }
}

/** Keeps `count` cores busy until the current test ends. */
export function loadCores(count) {
  for (let core = 0; core < count; core++) {
    const child = spawn(process.execPath, ['-e', 'for (;;);'], { stdio: 'ignore' });
    onTestFinished(() => void child.kill('SIGKILL'));
  }
}
