import { describe, expect, test } from 'vitest';
import { DEV_SERVER } from '../support/devServer.mjs';
import { startEngine } from '../support/engine.mjs';
import { GATE, release } from '../support/gate.mjs';

const LINUX = process.platform === 'linux';
const files = { 'app/dev.js': DEV_SERVER };
const portIn = ({ output }) => Number(/127.0.0.1:(\d+)/.exec(output)[1]);

describe.runIf(LINUX)('on Linux', () => {
  test('a server returns once it listens, and each later wait once it has answered', async () => {
    const engine = startEngine({ files });
    const started = await engine.run('cd app && node dev.js', { server: true });
    const { id } = started;
    expect(started).toMatchObject({ reason: 'settled', ports: [portIn(started)] });
    expect(started.text).toContain(`listening on port ${portIn(started)}`);

    expect(await engine.write(id, 'h')).toMatchObject({ reason: 'quiet', output: expect.stringMatching(/quit\n$/) });
    await fetch(`http://127.0.0.1:${portIn(started)}/boom`);
    expect(await engine.poll(id)).toMatchObject({
      reason: 'quiet',
      output: expect.stringMatching(/^TypeError.*\n.*cart.js/),
    });
    expect(await engine.poll(id, { timeoutMs: 500 })).toMatchObject({ reason: 'timeout', output: '' });

    // A line that has long been unread is no answer to the key.
    await fetch(`http://127.0.0.1:${portIn(started)}/boom`);
    await engine.poll(id, { until: 'TypeError[^$]*TypeError' }, { name: 'another agent' });
    await engine.poll(id, { waitFor: 'quiet' }, { name: 'another agent' });
    expect(await engine.keys(id, ['C-c'])).toMatchObject({
      exitCode: 130,
      output: expect.stringMatching(/^TypeError/),
    });
    const next = await engine.run('echo one; sleep 0.6; echo two', { id });
    expect([next.output, next.ports]).toEqual(['one\ntwo', undefined]);
  });

  test('the port of a silent server is found, also in a child that has a session of its own', async () => {
    const listen = `require('net').createServer().listen(0, '127.0.0.1')`;
    const args = [
      '-e',
      `require('child_process').spawn(process.execPath, ['-e', ${JSON.stringify(listen)}], { detached: true })`,
    ];
    const { ports, output } = await startEngine().spawn(process.execPath, { args, server: true });
    expect([ports, output]).toEqual([[expect.any(Number)], '']);
  });

  test('the command after `cd app && server` starts in app, and says so', async () => {
    const engine = startEngine({ files });
    const spare = await engine.spawn();
    const server = await engine.run('cd app && echo up && sleep 600', { until: 'up' });
    const next = await engine.run('pwd');
    const app = `${engine.cwd}/app`;
    expect(next).toMatchObject({ output: app, cwd: app, text: expect.stringContaining(`started in ${app}`) });

    // An idle shell that was used earlier is brought there too.
    await engine.kill(next.id, { cleanup: true });
    await engine.keys(server.id, ['C-c']);
    await engine.run('true', { id: spare.id });
    await engine.run('echo up; sleep 600', { id: server.id, until: 'up' });
    expect(await engine.run('pwd')).toMatchObject({ id: spare.id, output: app, cwd: app });
  });
});

test('a server without a port returns once it has printed and gone quiet, or at until, or when it fails', async () => {
  const engine = startEngine();
  expect(await engine.run('echo watching; sleep 600', { server: true })).toMatchObject({
    reason: 'quiet',
    output: 'watching\n',
  });
  expect(await engine.run('echo a; sleep 1.5; echo b; sleep 600', { server: true, until: '^b' })).toMatchObject({
    reason: 'pattern',
    output: 'a\nb\n',
  });
  expect(await engine.run('echo taken; (exit 98)', { server: true })).toMatchObject({ exitCode: 98, output: 'taken' });
});

test('a poll of a server that never stops logging still returns', async () => {
  const engine = startEngine();
  const { id } = await engine.run('while echo tick; do sleep 0.05; done', { server: true, until: 'tick' });
  expect((await engine.poll(id)).reason).toBe('quiet');
});

describe('a poll of several terminals', () => {
  const poll = (engine, ids, more) => engine.call('pty_poll', { ids, ...more });
  const start = async (engine, ...commands) => {
    const ids = [];
    for (const command of commands) ids.push((await engine.run(command, { timeoutMs: 0 })).id);
    return ids;
  };

  test('gives the first to end, takes nothing from the others, and passes over one that it has reported', async () => {
    const engine = startEngine();
    const ids = await start(engine, 'sleep 600', `sleep 0.1; echo slow; ${GATE}`, 'sleep 0.3; echo failed; false');
    const first = await poll(engine, ids);
    expect(first).toMatchObject({ id: ids[2], exitCode: 1, output: 'failed' });
    expect(first.notes).toContain(`Still running: ${ids[0]}, ${ids[1]}.`);
    const second = poll(engine, ids);
    release(engine);
    expect(await second).toMatchObject({ id: ids[1], exitCode: 0, output: 'slow' });
    expect(await poll(engine, ids, { timeoutMs: 50 })).toMatchObject({ id: ids[0], reason: 'timeout' });
    expect(await poll(engine, ids.slice(1))).toMatchObject({ id: ids[1], reason: 'settled' });
  });

  test('looks for until in each, and with no time to wait still prefers one that has ended', async () => {
    const engine = startEngine();
    const ids = await start(engine, 'sleep 600', 'sleep 0.2; echo ready; sleep 600');
    expect(await poll(engine, ids, { until: 'ready' })).toMatchObject({ id: ids[1], reason: 'pattern' });
    const { id } = await engine.spawn(`${GATE}; exit 3`, { timeoutMs: 0 });
    release(engine);
    await expect.poll(() => engine.terminal(id).info.ending).toBeDefined();
    expect(await poll(engine, [...ids, id], { timeoutMs: 0 })).toMatchObject({ id, exitCode: 3 });
  });

  test.each([
    [{}, 'Give id, or ids'],
    [{ id: 't1', ids: ['t1'] }, 'Give id, or ids'],
    [{ ids: ['t9'] }, 'No terminal t9'],
  ])('%j is refused', async (input, message) => {
    await expect(startEngine().call('pty_poll', input)).rejects.toThrow(message);
  });
});
