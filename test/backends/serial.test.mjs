import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openSerial } from '../../src/backends/serial/serial';
import { recordLine } from '../support/lineRecorder.mjs';
import { testWith } from '../support/programs.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { startSerialConsole, startSerialPair } from '../support/serialPair.mjs';

const open = (path, { baudRate = 115_200, signal = new AbortController().signal } = {}) =>
  recordLine((sink) => openSerial({ path, baudRate }, sink, signal));

describe.skipIf(process.platform === 'win32')('a serial line', () => {
  testWith('socat')('runs a command on a console', async () => {
    const { path, prompt } = await startSerialConsole();
    const line = await open(path);
    await line.type('echo $((6 * 7))');
    await line.shows(`42\r\n${prompt}`);
  });

  testWith('socat')('carries every byte unchanged', async () => {
    const { path, devicePath } = await startSerialPair();
    const [line, device] = [await open(path), await open(devicePath)];
    const input = randomBytes(300_000);
    for (const [from, to] of [
      [line, device],
      [device, line],
    ]) {
      expect(await from.backend.write(input)).toBe(input.length);
      await to.until(() => to.bytes().length === input.length);
      expect(to.bytes().equals(input)).toBe(true);
    }
  });

  testWith('socat')('reports being unplugged, keeps its output and releases a blocked write', async () => {
    const { path, devicePath, unplug } = await startSerialPair();
    const line = await open(path);
    writeFileSync(devicePath, 'last words');
    await line.shows('last words');
    const written = line.backend.write(Buffer.alloc(5_000_000));
    await unplug();
    expect((await line.ended()).cause).toContain(`${path} was unplugged`);
    expect(await written).toBeLessThan(5_000_000);
    expect(await line.type('anyone?')).toBe(0);
  });

  testWith('socat')('reports being unplugged while idle', async () => {
    const { path, unplug } = await startSerialPair();
    const line = await open(path);
    await unplug();
    expect((await line.ended()).cause).toContain('unplugged');
  });

  testWith('socat')('is busy until it is closed', async () => {
    const { path } = await startSerialPair();
    const line = await open(path);
    await expect(open(path)).rejects.toThrow('it is in use');
    await line.backend.close();
    expect((await line.ended()).cause).toMatch(/from this side/);
    await open(path);
  });

  testWith('socat')('is not opened once the attempt is stopped', async () => {
    const { path } = await startSerialPair();
    const abort = new AbortController();
    const attempt = open(path, { signal: abort.signal });
    abort.abort();
    await expect(attempt).rejects.toThrow('was stopped');
  });

  test('that does not exist is refused with the ports that do', async () => {
    const attempt = open(join(scratchFolder(), 'none'));
    await expect(attempt).rejects.toThrow(/does not exist\. (Serial ports: \/dev\/|No serial ports were found)/);
  });

  test('is refused for an ordinary file, or an impossible rate', async () => {
    const file = join(scratchFolder(), 'file');
    writeFileSync(file, '');
    await expect(open(file)).rejects.toThrow('not a serial port');
    await expect(open(file, { baudRate: 0 })).rejects.toThrow('0 is not a baud rate');
  });
});
