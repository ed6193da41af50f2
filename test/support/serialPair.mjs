import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { scratchFolder } from './scratch.mjs';

/**
 * Two pseudoterminals joined like a null-modem cable, for a test made with `testWith('socat')`. Open `path` as the
 * serial port, and play the device on `devicePath`.
 */
export async function startSerialPair() {
  const folder = scratchFolder();
  const [path, devicePath] = [join(folder, 'port'), join(folder, 'device')];
  return { path, devicePath, ...(await startSocat(path, `pty,raw,echo=0,link=${devicePath}`)) };
}

/** A serial port with a console behind it: sh on a terminal of its own, which prints `prompt` after each Enter. */
export async function startSerialConsole() {
  const folder = scratchFolder();
  const [path, prompt] = [join(folder, 'port'), 'device$ '];
  const options = { cwd: folder, env: { PATH: process.env.PATH, PS1: prompt } };
  return { path, prompt, ...(await startSocat(path, 'exec:sh -i,pty,setsid,ctty,stderr', options)) };
}

async function startSocat(path, device, options) {
  const args = ['-d', '-d', `pty,raw,echo=0,link=${path}`, device];
  const socat = spawn('socat', args, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
  async function unplug() {
    // First, because the terminal that the link names is about to be free for any other program to take.
    rmSync(path, { force: true });
    if (socat.kill('SIGKILL')) await once(socat, 'exit');
  }
  onTestFinished(unplug);
  await new Promise((resolve, reject) => {
    let log = '';
    socat.stderr.on('data', (chunk) => (log += chunk).includes('starting data transfer loop') && resolve());
    socat.on('error', reject).on('exit', () => reject(new Error(`socat exited: ${log}`)));
  });
  return { unplug };
}
