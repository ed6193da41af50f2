import { chmodSync } from 'node:fs';
import '@serialport/bindings-cpp';
import { expect, test } from 'vitest';
import { resolveLaunch } from '../../src/backends/process/launch';
import { openPty } from '../../src/backends/pty/pty';
import { openSerial } from '../../src/backends/serial/serial';
import { recordLine } from '../support/lineRecorder.mjs';
import { isRunning } from '../support/processes.mjs';
import { testWith } from '../support/programs.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { startSerialPair } from '../support/serialPair.mjs';

const NOBODY = 65534;

const startedAsRoot = process.getuid() === 0;

// Root is refused nothing. This file has a process of its own, which has loaded all that it needs by now.
function leaveRoot() {
  if (process.getuid() === 0) process.setuid(NOBODY);
}

// Only root can start a process and then lose the right to signal it, as a user does who runs sudo.
if (startedAsRoot) {
  test("closing a terminal hangs up on another user's program, and names one that runs on", async () => {
    const start = async (script) => {
      const launch = { file: '/bin/sh', args: ['-c', script], cwd: '/', env: { PATH: process.env.PATH } };
      const line = await recordLine((sink) => openPty(launch, { cols: 80, rows: 24 }, sink));
      await line.shows('up');
      return line;
    };
    const willing = await start('echo up; exec sleep 600');
    const stubborn = await start(`trap '' HUP; echo up; while kill -0 ${process.pid}; do sleep 0.1; done`);
    leaveRoot();
    await Promise.all([willing.backend.close(), stubborn.backend.close()]);
    expect(await willing.ended()).toEqual({ signal: 'SIGHUP' });
    const { pid } = stubborn.backend.process;
    expect((await stubborn.ended()).cause).toContain(`Process ${pid} could not be ended`);
    expect(isRunning(pid)).toBe(true);
  });
}

test('a directory that may not be entered is named', () => {
  leaveRoot();
  const cwd = scratchFolder();
  chmodSync(cwd, 0o600);
  expect(() => resolveLaunch({ file: 'sh', args: [], cwd, env: {} })).toThrow('No permission to enter');
});

testWith('socat')('a serial port that may not be opened is named', async () => {
  leaveRoot();
  const { path } = await startSerialPair();
  chmodSync(path, 0);
  const opened = recordLine((sink) => openSerial({ path, baudRate: 9600 }, sink, new AbortController().signal));
  await expect(opened).rejects.toThrow('permission was denied');
});
