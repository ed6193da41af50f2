import { expect, test } from 'vitest';
import { openPty } from '../../src/backends/pty/pty';
import { TermiosCache } from '../../src/terminal/detect/termios';
import { recordLine } from '../support/lineRecorder.mjs';

test("other terminals go on while one's modes are read", async () => {
  const launch = { file: '/bin/sh', args: ['-c', 'stty -echo; echo set; read a'], cwd: '/', env: process.env };
  const { backend, shows } = await recordLine((sink) => openPty(launch, { cols: 80, rows: 24 }, sink));
  await shows('set');
  const termios = new TermiosCache(backend.process.device, () => 0);
  const reading = termios.refresh();
  await new Promise(process.nextTick);
  expect(termios.last).toBeUndefined();
  await reading;
  expect(termios.last).toEqual({ canonical: true, echo: false, signals: true, timedReads: false, transparent: false });
});
