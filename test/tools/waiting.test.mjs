import { expect, test } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { GATE, release } from '../support/gate.mjs';
import { testWith } from '../support/programs.mjs';
import { ALL_SHELLS, forEachShell } from '../support/shells.mjs';

test('a server returns at its ready line, and the next command leaves it alone', async () => {
  const engine = startEngine({
    files: {
      'server.js':
        "require('http').createServer((_, r) => r.end('hi')).listen(0, '127.0.0.1', function () { console.log('listening on', this.address().port) })",
    },
  });
  const server = await engine.run('node server.js', { until: String.raw`listening on \d+\n` });
  expect(server).toMatchObject({ state: 'running', reason: 'pattern' });
  const other = await engine.run('echo other');
  expect(other.id).not.toBe(server.id);
  await expect(engine.run('echo typed', { id: server.id })).rejects.toThrow(/is busy \(node server.js: running\)/);
  expect(await (await fetch(`http://127.0.0.1:${/\d+/.exec(server.output)[0]}`)).text()).toBe('hi');
});

forEachShell(ALL_SHELLS, (shell, test) => {
  test('until never matches the command line, whether run or typed', async () => {
    const engine = startEngine({ shell });
    const command = `sleep 0.2; echo ready; ${GATE}`;
    const run = await engine.run(command, { until: 'ready' });
    expect(run).toMatchObject({ reason: 'pattern', output: 'ready\n' });
    release(engine);
    await engine.poll(run.id);
    expect((await engine.write(run.id, command, { until: 'ready' })).output).toMatch(/^ready$/m);
  });
});

testWith('python3')('until passes over the echo in a REPL, also for a later poll, and over a prompt', async () => {
  const engine = startEngine();
  const { id } = await engine.spawn('python3', { args: ['-q', '-i', '-c', 'from time import sleep'] });
  expect((await engine.write(id, 'sleep(0.3); print("done")', { until: 'done' })).output).toMatch(/^done$/m);
  await engine.write(id, 'sleep(0.3); print("done")', { timeoutMs: 0 });
  expect((await engine.poll(id, { until: 'done' })).output).toMatch(/^done$/m);
  expect(await engine.write(id, '1', { until: 'never', timeoutMs: 300 })).toMatchObject({
    reason: 'timeout',
    state: 'waiting',
  });
});

test('until matches an answer that equals the input, and not what was unread before the input', async () => {
  const engine = startEngine();
  const { id } = await engine.run(`${GATE}; echo same; while read line; do sleep 0.2; echo $line; done`, {
    timeoutMs: 0,
  });
  release(engine);
  await expect.poll(async () => (await engine.read(id, { pattern: '^same' })).matches).toBe(1);
  expect((await engine.write(id, 'same', { until: 'same' })).output).toBe('same\nsame\nsame\n');
});

test('until matches across chunks and across lines, and deep inside a flood', async () => {
  const engine = startEngine();
  expect(
    (await engine.run('printf rea; sleep 0.1; echo dy; echo set; sleep 600', { until: 'ready\\nset' })).reason,
  ).toBe('pattern');
  expect((await engine.run('seq 300000; sleep 600', { until: '^123456$' })).reason).toBe('pattern');
});

testWith('vim')('until reads the screen of a full-screen program', async () => {
  const engine = startEngine();
  const { id } = await engine.spawn('vim', { args: ['-u', 'NONE', '-N'] });
  const result = await engine.write(id, ':sleep 300m | call setline(1, 6 * 7)', { until: '^42$' });
  expect(result).toMatchObject({ reason: 'pattern', screen: expect.stringMatching(/^42\n/) });
});

test('a wait for a pattern ends with the command, and at a password prompt', async () => {
  const engine = startEngine();
  expect(await engine.run('echo other; false', { until: 'never' })).toMatchObject({ reason: 'settled', exitCode: 1 });
  expect(await engine.run('read -s', { until: 'never' })).toMatchObject({ reason: 'settled', state: 'secret' });
});

test('waitFor output, quiet and exit each wait for just that', async () => {
  const engine = startEngine();
  const { id, ...first } = await engine.run(`sleep 0.1; echo one; ${GATE}; echo two; read -t 1; echo three`, {
    waitFor: 'output',
  });
  expect(first).toMatchObject({ reason: 'output', output: 'one\n', state: 'running' });
  expect(await engine.poll(id, { waitFor: 'quiet' })).toMatchObject({ reason: 'quiet', output: '' });
  release(engine);
  expect(await engine.poll(id, { waitFor: 'exit' })).toMatchObject({
    reason: 'settled',
    output: 'two\nthree',
    exitCode: 0,
  });
});

test('a poll that does not wait still knows the state', async () => {
  const engine = startEngine();
  const { id } = await engine.run("read -p 'Name: '");
  expect(await engine.poll(id, { timeoutMs: 0 })).toMatchObject({ state: 'waiting', reason: 'settled' });
});

test('a timeout or a cancellation stops neither the program nor its output', async () => {
  const engine = startEngine();
  const { id, ...first } = await engine.run(`${GATE}; echo one; ${GATE}; echo two; false`, { timeoutMs: 0 });
  expect(first).toMatchObject({ reason: 'timeout', state: 'running', output: '' });
  const cancel = new AbortController();
  const polled = engine.poll(id, {}, { signal: cancel.signal });
  release(engine);
  await expect.poll(async () => (await engine.read(id, { pattern: '^one' })).matches).toBe(1);
  cancel.abort();
  expect(await polled).toMatchObject({ reason: 'cancelled', output: '' });
  release(engine);
  expect(await engine.poll(id)).toMatchObject({ output: 'one\ntwo', exitCode: 1 });
});

test("a command that ended unseen is reported beside the next, and not as that one's", async () => {
  const engine = startEngine();
  const { id } = await engine.run(`${GATE}; echo old; (exit 4)`, { timeoutMs: 0 });
  release(engine);
  await expect.poll(async () => (await engine.list()).terminals[0].state).toBe('idle');
  expect(await engine.run('echo new')).toMatchObject({
    id,
    output: 'new',
    exitCode: 0,
    earlierOutput: 'old',
    notes: [expect.stringContaining('exited with 4')],
  });
});

test('parallel runs get a shell each, or take turns in a named one', async () => {
  const engine = startEngine();
  const { id } = await engine.run('true');
  const words = ['a', 'b', 'c', 'd'];
  const apart = await Promise.all(words.map((word) => engine.run(`sleep 0.1; echo ${word}`)));
  expect(apart.map(({ output }) => output)).toEqual(words);
  expect(new Set(apart.map((result) => result.id)).size).toBe(4);
  const together = await Promise.all(words.map((word) => engine.run(`sleep 0.05; echo ${word}`, { id })));
  expect(together.map(({ output }) => output)).toEqual(words);
});

test('parallel writes neither interleave nor swap their answers, and a poll beside them takes nothing', async () => {
  const engine = startEngine();
  const { id } = await engine.run('while read line; do echo "${#line}"; done');
  const texts = Array.from({ length: 20 }, (_, index) => String.fromCharCode(97 + index).repeat(100 + index));
  const writes = texts.map((text, index) =>
    index % 2 ? engine.write(id, text) : engine.keys(id, [text.slice(0, 50), text.slice(50), 'Enter']),
  );
  const polled = engine.poll(id, { waitFor: 'output' });
  expect((await Promise.all(writes)).map(({ output }) => output)).toEqual(
    texts.map((text) => `${text}\n${text.length}\n`),
  );
  expect((await polled).output).toBe('');
});

test('Ctrl+C gets past a long wait, whose call keeps the output', async () => {
  const engine = startEngine();
  const { id } = await engine.spawn();
  const running = engine.run("sh -c 'echo up; exec sleep 600'", { id, timeoutMs: 600_000 });
  await expect.poll(async () => (await engine.read(id, { pattern: '^up' })).matches).toBe(1);
  expect((await engine.keys(id, ['C-c'])).exitCode).toBe(130);
  expect(await running).toMatchObject({ exitCode: 130, output: 'up\n^C' });
});

test('a pattern that would backtrack for ever stalls nothing', async () => {
  const engine = startEngine();
  const result = await engine.run(`echo ${'a'.repeat(3000)}!`, { until: '(a+)+$' });
  expect(result).toMatchObject({ reason: 'settled', exitCode: 0 });
  expect((await engine.read(result.id, { pattern: '(a+)+$' })).matches).toBe(0);
});
