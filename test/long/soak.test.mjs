import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isRunning } from '../support/processes.mjs';
import { startServer } from '../support/server.mjs';

const OPERATIONS = 10_000;
const PARALLEL = 6;

const wait = {
  timeoutMs: fc.constantFrom(0, 0, 2, 10),
  waitFor: fc.constantFrom('settled', 'output', 'exit'),
  until: fc.constantFrom(undefined, undefined, '\\d', '(a+)+$'),
};
const command = fc.constantFrom(
  'echo hi',
  'cat',
  'seq 3000',
  'sleep 600',
  'sleep 600 &',
  'false',
  'exit 1',
  'read -s',
  'sh',
  'echo "',
  'clear',
  String.raw`printf '\033[?1049h\033[6n'`,
);
const operation = (weight, tool, fields) => ({
  weight,
  arbitrary: fc.tuple(fc.constant(tool), fc.record(fields), fc.nat(), fc.nat(40)),
});
const operations = fc.oneof(
  operation(2, 'pty_spawn', {
    command: fc.option(command, { nil: undefined }),
    pty: fc.constantFrom(true, true, false),
    ...wait,
  }),
  operation(6, 'pty_run', { id: fc.constant(''), command, ...wait }),
  operation(6, 'pty_write', {
    id: fc.constant(''),
    text: fc.oneof(command, fc.constantFrom('', 'é漢', 'x'.repeat(5000))),
    submit: fc.boolean(),
    ...wait,
  }),
  operation(6, 'pty_keys', {
    id: fc.constant(''),
    keys: fc.array(fc.constantFrom('C-c', 'C-c', 'C-d', 'C-z', 'Enter', 'Up', 'Left', 'C-l', 'q', 'Ctrl+Foo'), {
      maxLength: 2,
    }),
    ...wait,
  }),
  operation(8, 'pty_poll', { id: fc.constant(''), ...wait }),
  operation(6, 'pty_read', {
    id: fc.constant(''),
    offset: fc.integer({ min: -50, max: 50 }),
    pattern: fc.constantFrom(undefined, '1', '('),
  }),
  operation(4, 'pty_screen', { id: fc.constant('') }),
  operation(1, 'pty_screen', {
    id: fc.constant(''),
    cols: fc.integer({ min: 2, max: 200 }),
    rows: fc.integer({ min: 1, max: 60 }),
  }),
  operation(1, 'pty_list', {}),
  operation(2, 'pty_kill', { id: fc.constant(''), cleanup: fc.constant(true) }),
);

/** What a call may be refused with. Anything else is a fault of ours. */
const REFUSALS =
  /^(No terminal|Bad input|Unknown key|The pattern|Nothing was sent|The input of|t\d+ (is busy|is not a shell|has exited)|\d+ terminals are open)|not found on PATH|aborted/;

test('10,000 random operations give no fault, hang, orphan or leaked descriptor', async () => {
  const { call, pid, stderr } = await startServer();
  const closeAll = async () =>
    Promise.all((await call('pty_list')).terminals.map(({ id }) => call('pty_kill', { id, cleanup: true })));
  const descriptors = () => readdirSync(`/proc/${pid}/fd`).length;
  await call('pty_run', { command: 'cat' });
  await call('pty_spawn', { command: 'true', pty: false });
  await closeAll();
  const before = descriptors();

  const queue = fc.sample(operations, { seed: 6, numRuns: OPERATIONS });
  const ids = [];
  const pids = new Set();
  const faults = new Set();
  let answered = 0;
  async function work() {
    for (let next; (next = queue.pop());) {
      const [tool, input, choice, luck] = next;
      const id = ids.at(-1 - (choice % 8)) ?? 't0';
      // Now and then the client gives up on a call.
      const signal = luck === 20 ? AbortSignal.timeout(1) : undefined;
      try {
        const result = await call(tool, 'id' in input ? { ...input, id } : input, { signal });
        answered++;
        if (tool === 'pty_spawn') ids.push(result.id);
        for (const terminal of result.terminals ?? []) pids.add(terminal.pid);
        if (tool === 'pty_spawn' && ids.length > 12) await call('pty_kill', { id: ids.shift(), cleanup: true });
      } catch (error) {
        if (!REFUSALS.test(error.message)) faults.add(`${tool}: ${error.message}`);
      }
    }
  }
  await Promise.all(Array.from({ length: PARALLEL }, work));
  await closeAll();

  expect([...faults]).toEqual([]);
  expect(stderr()).not.toMatch(/^\s+at /m);
  expect(answered).toBeGreaterThan(OPERATIONS / 3);
  expect([...pids].filter(isRunning)).toEqual([]);
  await expect.poll(descriptors).toBe(before);
});
