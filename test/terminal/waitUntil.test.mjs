import { EventEmitter } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { waitUntil } from '../../src/terminal/detect/waitUntil';

test('a wait that ends by its timer while another check is queued stops only once', async () => {
  let waiters = 0;
  const hurry = () => {
    waiters++;
    return () => waiters--;
  };
  const terminal = Object.assign(new EventEmitter(), { poller: { hurry } });
  let checks = 0;
  // Both timers fire in one turn of the event loop, before the check that the first one queues.
  setTimeout(() => terminal.emit('change'), 1);
  const waited = waitUntil(terminal, () => ++checks > 1 || 1, performance.now() + 60_000);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
  expect(await waited).toBe(true);
  await setImmediate();
  expect({ waiters, checks }).toEqual({ waiters: 0, checks: 2 });
});
