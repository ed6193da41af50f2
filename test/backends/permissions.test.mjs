import { chmodSync } from 'node:fs';
import '@serialport/bindings-cpp';
import { beforeAll, expect, test } from 'vitest';
import { resolveLaunch } from '../../src/backends/launch';
import { openSerial } from '../../src/backends/serial';
import { recordLine } from '../support/lineRecorder.mjs';
import { testWith } from '../support/programs.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { startSerialPair } from '../support/serialPair.mjs';

const NOBODY = 65534;

// Root is refused nothing. This file has a process of its own, which has loaded all that it needs by now.
beforeAll(() => {
  if (process.getuid?.() === 0) process.setuid(NOBODY);
});

test('a directory that may not be entered is named', () => {
  const cwd = scratchFolder();
  chmodSync(cwd, 0o600);
  expect(() => resolveLaunch({ file: 'sh', args: [], cwd, env: {} })).toThrow('No permission to enter');
});

testWith('socat')('a serial port that may not be opened is named', async () => {
  const { path } = await startSerialPair();
  chmodSync(path, 0);
  const opened = recordLine((sink) => openSerial({ path, baudRate: 9600 }, sink, new AbortController().signal));
  await expect(opened).rejects.toThrow('permission was denied');
});
