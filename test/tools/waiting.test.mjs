import { expect, test } from 'vitest';
import { openDesk } from '../support/desk.mjs';
import { GATE, release } from '../support/gate.mjs';
import { testWith } from '../support/programs.mjs';
import { ALL_SHELLS, forEachShell } from '../support/shells.mjs';

test('a server returns at its ready line, and the next command leaves it alone', async () => {
  const desk = openDesk({
    files: {
      'server.js':
        "require('http').createServer((_, r) => r.end('hi')).listen(0, '127.0.0.1', function () { console.log('listening on', this.address().port) })",
    },
  });
  const server = await desk.run('node server.js', { until: String.raw`listening on \d+\n` });
  expect(server).toMatchObject({ state: 'running', reason: 'pattern' });
  const other = await desk.run('echo other');
  expect(other.id).not.toBe(server.id);
  await expect(desk.run('echo typed', { id: server.id })).rejects.toThrow(/is busy \(node server.js: running\)/);
  expect(await (await fetch(`http://127.0.0.1:${/\d+/.exec(server.output)[0]}`)).text()).toBe('hi');
});

forEachShell(ALL_SHELLS, (shell, test) => {
  test('until never matches the command line, whether run or typed', async () => {
    const desk = openDesk({ shell });
    const command = `sleep 0.2; echo ready; ${GATE}`;
    const run = await desk.run(command, { until: 'ready' });
    expect(run).toMatchObject({ reason: 'pattern', output: 'ready\n' });
    release(desk);
    await desk.poll(run.id);
    expect((await desk.write(run.id, command, { until: 'ready' })).output).toMatch(/^ready$/m);
  });
});

testWith('python3')('until passes over the echo in a REPL, also for a later poll, and over a prompt', async () => {
  const desk = openDesk();
  const { id } = await desk.spawn('python3', { args: ['-q', '-i', '-c', 'from time import sleep'] });
  expect((await desk.write(id, 'sleep(0.3); print("done")', { until: 'done' })).output).toMatch(/^done$/m);
  await desk.write(id, 'sleep(0.3); print("done")', { timeoutMs: 0 });
  expect((await desk.poll(id, { until: 'done' })).output).toMatch(/^done$/m);
  expect(await desk.write(id, '1', { until: 'never', timeoutMs: 300 })).toMatchObject({
    reason: 'timeout',
    state: 'waiting',
  });
});

test('until matches an answer that equals the input, and not what was unread before the input', async () => {
  const desk = openDesk();
  const { id } = await desk.run(`${GATE}; echo same; while read line; do sleep 0.2; echo $line; done`, {
    timeoutMs: 0,
  });
  release(desk);
  await expect.poll(async () => (await desk.read(id, { pattern: '^same' })).matches).toBe(1);
  expect((await desk.write(id, 'same', { until: 'same' })).output).toBe('same\nsame\nsame\n');
});

test('until matches across chunks and across lines, and deep inside a flood', async () => {
  const desk = openDesk();
  expect((await desk.run('printf rea; sleep 0.1; echo dy; echo set; sleep 600', { until: 'ready\\nset' })).reason).toBe(
    'pattern',
  );
  expect((await desk.run('seq 300000; sleep 600', { until: '^123456$' })).reason).toBe('pattern');
});

testWith('vim')('until reads the screen of a full-screen program', async () => {
  const desk = openDesk();
  const { id } = await desk.spawn('vim', { args: ['-u', 'NONE', '-N'] });
  const result = await desk.write(id, ':sleep 300m | call setline(1, 6 * 7)', { until: '^42$' });
  expect(result).toMatchObject({ reason: 'pattern', screen: expect.stringMatching(/^42\n/) });
});

test('a wait for a pattern ends with the command, and at a password prompt', async () => {
  const desk = openDesk();
  expect(await desk.run('echo other; false', { until: 'never' })).toMatchObject({ reason: 'settled', exitCode: 1 });
  expect(await desk.run('read -s', { until: 'never' })).toMatchObject({ reason: 'settled', state: 'secret' });
});

test('waitFor output, quiet and exit each wait for just that', async () => {
  const desk = openDesk();
  const { id, ...first } = await desk.run(`sleep 0.1; echo one; ${GATE}; echo two; read -t 1; echo three`, {
    waitFor: 'output',
  });
  expect(first).toMatchObject({ reason: 'output', output: 'one\n', state: 'running' });
  expect(await desk.poll(id, { waitFor: 'quiet' })).toMatchObject({ reason: 'quiet', output: '' });
  release(desk);
  expect(await desk.poll(id, { waitFor: 'exit' })).toMatchObject({
    reason: 'settled',
    output: 'two\nthree',
    exitCode: 0,
  });
});

test('a poll that does not wait still knows the state', async () => {
  const desk = openDesk();
  const { id } = await desk.run("read -p 'Name: '");
  expect(await desk.poll(id, { timeoutMs: 0 })).toMatchObject({ state: 'waiting', reason: 'settled' });
});

test('a timeout or a cancellation stops neither the program nor its output', async () => {
  const desk = openDesk();
  const { id, ...first } = await desk.run(`${GATE}; echo one; ${GATE}; echo two; false`, { timeoutMs: 0 });
  expect(first).toMatchObject({ reason: 'timeout', state: 'running', output: '' });
  const cancel = new AbortController();
  const polled = desk.poll(id, {}, { signal: cancel.signal });
  release(desk);
  await expect.poll(async () => (await desk.read(id, { pattern: '^one' })).matches).toBe(1);
  cancel.abort();
  expect(await polled).toMatchObject({ reason: 'cancelled', output: '' });
  release(desk);
  expect(await desk.poll(id)).toMatchObject({ output: 'one\ntwo', exitCode: 1 });
});

test("a command that ended unseen is reported beside the next, and not as that one's", async () => {
  const desk = openDesk();
  const { id } = await desk.run(`${GATE}; echo old; (exit 4)`, { timeoutMs: 0 });
  release(desk);
  await expect.poll(async () => (await desk.list()).terminals[0].state).toBe('idle');
  expect(await desk.run('echo new')).toMatchObject({
    id,
    output: 'new',
    exitCode: 0,
    earlierOutput: 'old',
    notes: [expect.stringContaining('exited with 4')],
  });
});

test('parallel runs get a shell each, or take turns in a named one', async () => {
  const desk = openDesk();
  const { id } = await desk.run('true');
  const words = ['a', 'b', 'c', 'd'];
  const apart = await Promise.all(words.map((word) => desk.run(`sleep 0.1; echo ${word}`)));
  expect(apart.map(({ output }) => output)).toEqual(words);
  expect(new Set(apart.map((result) => result.id)).size).toBe(4);
  const together = await Promise.all(words.map((word) => desk.run(`sleep 0.05; echo ${word}`, { id })));
  expect(together.map(({ output }) => output)).toEqual(words);
});

test('parallel writes neither interleave nor swap their answers, and a poll beside them takes nothing', async () => {
  const desk = openDesk();
  const { id } = await desk.run('while read line; do echo "${#line}"; done');
  const texts = Array.from({ length: 20 }, (_, index) => String.fromCharCode(97 + index).repeat(100 + index));
  const writes = texts.map((text, index) =>
    index % 2 ? desk.write(id, text) : desk.keys(id, [text.slice(0, 50), text.slice(50), 'Enter']),
  );
  const polled = desk.poll(id, { waitFor: 'output' });
  expect((await Promise.all(writes)).map(({ output }) => output)).toEqual(
    texts.map((text) => `${text}\n${text.length}\n`),
  );
  expect((await polled).output).toBe('');
});

test('Ctrl+C gets past a long wait, whose call keeps the output', async () => {
  const desk = openDesk();
  const { id } = await desk.spawn();
  const running = desk.run("sh -c 'echo up; exec sleep 600'", { id, timeoutMs: 600_000 });
  await expect.poll(async () => (await desk.read(id, { pattern: '^up' })).matches).toBe(1);
  expect((await desk.keys(id, ['C-c'])).exitCode).toBe(130);
  expect(await running).toMatchObject({ exitCode: 130, output: 'up\n^C' });
});

test('a pattern that would backtrack for ever stalls nothing', async () => {
  const desk = openDesk();
  const result = await desk.run(`echo ${'a'.repeat(3000)}!`, { until: '(a+)+$' });
  expect(result).toMatchObject({ reason: 'settled', exitCode: 0 });
  expect((await desk.read(result.id, { pattern: '(a+)+$' })).matches).toBe(0);
});
