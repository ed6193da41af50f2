import { expect, test } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { GATE, release } from '../support/gate.mjs';

const [ONE, TWO] = [{ session: 'one' }, { session: 'two' }];

test('two agents that poll one terminal both get its output and its exit code, each once', async () => {
  const engine = startEngine();
  const { id } = await engine.run(`${GATE}; echo done; (exit 4)`, { timeoutMs: 0 }, ONE);
  const polls = Promise.all([ONE, TWO].map((agent) => engine.poll(id, {}, agent)));
  release(engine);
  expect(await polls).toMatchObject([0, 1].map(() => ({ output: 'done', exitCode: 4 })));
  for (const agent of [ONE, TWO]) {
    const again = await engine.poll(id, {}, agent);
    expect([again.output, again.exitCode]).toEqual(['', undefined]);
  }
});

test('an agent that comes late reads from the start, without prompts, and its unread count is its own', async () => {
  const engine = startEngine();
  const { id } = await engine.run('echo first', {}, ONE);
  await engine.run('echo second', {}, ONE);
  const unread = async (agent) => (await engine.call('pty_list', {}, agent)).terminals[0].unreadLines;
  expect([await unread(ONE), await unread(TWO)]).toEqual([0, 2]);
  const late = await engine.poll(id, {}, TWO);
  expect([late.output, late.notes]).toEqual(['first\nsecond', undefined]);
});

test("one agent's poll gets the answer to another's input", async () => {
  const engine = startEngine();
  const { id } = await engine.run('read -p "? " name; echo "hi $name"', {}, ONE);
  await engine.poll(id, {}, TWO);
  const polled = engine.poll(id, { waitFor: 'exit' }, TWO);
  expect([(await engine.write(id, 'Ada', {}, ONE)).output, (await polled).output]).toEqual([
    'Ada\nhi Ada',
    'Ada\nhi Ada',
  ]);
});
