import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { testWith } from '../support/programs.mjs';
import { startSerialConsole } from '../support/serialPair.mjs';
import { startTcpServer } from '../support/tcpServer.mjs';
import { startTelnetServer } from '../support/telnetServer.mjs';

describe('pipes', () => {
  test('both streams are drained, and Ctrl+D closes the input', async () => {
    const engine = startEngine();
    const { id } = await engine.spawn('test -t 0 || echo no terminal; seq 30000 >&2; sort', {
      pty: false,
      until: '^30000$',
    });
    await engine.write(id, 'b\na', { timeoutMs: 0 });
    expect(await engine.keys(id, ['C-d'])).toMatchObject({ state: 'exited', exitCode: 0, output: 'a\nb' });
    expect((await engine.read(id, { offset: 0, limit: 2 })).lines.map(({ text }) => text)).toEqual([
      'no terminal',
      '1',
    ]);
  });

  test('Ctrl+C interrupts, and a person can correct a line before it is sent', async () => {
    const engine = startEngine();
    const { id } = await engine.spawn('cat', { pty: false, timeoutMs: 0 });
    engine.terminal(id).inputFromView('typo\x7f\x7fped\r');
    expect((await engine.poll(id, { until: '\n' })).output).toBe('typed\n');
    expect(await engine.keys(id, ['C-c'])).toMatchObject({ state: 'exited', signal: 'SIGINT' });
  });

  test('hex mode carries any byte both ways', async () => {
    const engine = startEngine();
    const { id } = await engine.spawn('cat', { pty: false, encoding: 'hex', timeoutMs: 0 });
    expect((await engine.write(id, '00 03 04 ff0d', { until: '0d' })).output).toBe('00 03 04 ff 0d');
    expect(await engine.keys(id, ['C-d'])).toMatchObject({ state: 'exited', exitCode: 0 });
  });
});

describe('tcp', () => {
  test('a line gets its answer, and a drop is reported with the output still readable', async () => {
    const { host, port } = await startTcpServer((socket) => {
      socket.write('220 ready\r\n');
      socket.on('data', (line) =>
        String(line) === 'QUIT\r\n' ? socket.end('221 bye\r\n') : socket.write(`250 ${line}`),
      );
    });
    const engine = startEngine();
    const { id, ...opened } = await engine.connect({ protocol: 'tcp', host, port });
    expect(opened).toMatchObject({ state: 'waiting', inferred: true, output: '220 ready\n' });
    expect((await engine.write(id, 'HELO')).output).toBe('250 HELO\n');
    expect(await engine.write(id, 'QUIT')).toMatchObject({
      state: 'exited',
      output: '221 bye',
      cause: expect.stringMatching(/closed/),
    });
    expect((await engine.read(id)).lines).toHaveLength(3);
  });

  test('hex mode sends exactly the bytes, and refuses what is not hex', async () => {
    const { host, port } = await startTcpServer((socket) =>
      socket.on('data', (bytes) => socket.write(bytes.reverse())),
    );
    const engine = startEngine();
    const { id } = await engine.connect({ protocol: 'tcp', host, port, encoding: 'hex' });
    await expect(engine.write(id, '0g')).rejects.toThrow('"0g" is not hex');
    expect((await engine.write(id, '00 ff 0a')).output).toBe('0a ff 00');
    expect((await engine.keys(id, ['Enter'])).output).toBe(' 0a 0d');
  });

  test('a refused connection names the cause, and leaves no terminal', async () => {
    const { host, port, stop } = await startTcpServer(() => {});
    await stop();
    const engine = startEngine();
    await expect(engine.connect({ protocol: 'tcp', host, port })).rejects.toThrow(/refused/i);
    expect((await engine.list()).terminals).toEqual([]);
  });

  test('a connection is asked about, allowed and denied like a command', async () => {
    const engine = startEngine({ kind: 'agent', rules: { allow: ['tcp 127.0.0.1 7'], deny: ['telnet'] } });
    const review = (protocol, port) => engine.review('pty_connect', { protocol, host: '127.0.0.1', port });
    expect(await review('tcp', 7)).toBeUndefined();
    expect(await review('tcp', 8)).toMatchObject({ action: 'open a connection', text: 'tcp 127.0.0.1 8' });
    await expect(review('telnet')).rejects.toThrow('Denied');
  });
});

testWith('telnetd', 'socat')('a login to a real telnet server', async () => {
  const { host, port, user, password, prompt } = await startTelnetServer();
  const engine = startEngine();
  const { id, ...opened } = await engine.connect({ protocol: 'telnet', host, port });
  expect(opened).toMatchObject({ state: 'waiting', output: expect.stringMatching(/login: $/) });
  expect((await engine.write(id, user)).state).toBe('secret');
  expect((await engine.write(id, password)).output).toContain(prompt);
  await engine.screen(id, { cols: 91, rows: 17 });
  expect((await engine.write(id, 'sleep 1; stty size; echo $TERM')).output).toContain('17 91\nxterm-256color\n');
  expect(JSON.stringify([await engine.read(id), engine.log])).not.toContain(password);
  expect((await engine.write(id, 'exit')).state).toBe('exited');
});

testWith('socat')('a serial console answers, and being unplugged is reported', async () => {
  const { path, prompt, unplug } = await startSerialConsole();
  const engine = startEngine();
  const { id } = await engine.connect({ protocol: 'serial', path, baudRate: 9600 });
  expect((await engine.write(id, 'echo $((6 * 7))')).output).toContain(`42\n${prompt}`);
  await unplug();
  expect(await engine.poll(id, { waitFor: 'exit' })).toMatchObject({
    state: 'exited',
    cause: expect.stringMatching(/unplugged/),
  });
  expect((await engine.read(id, { pattern: '^42' })).matches).toBe(1);
});

describe('profiles', () => {
  const profiles = {
    greet: {
      command: 'sh',
      args: ['-c', 'echo "$WHO ${PWD##*/} $0"; printf READY; read a'],
      cwd: 'sub',
      env: { WHO: 'me' },
      description: 'Greets',
    },
    broken: { command: 'ls', argz: [] },
  };

  test('are listed, with what is wrong with one, and start with their own settings and further arguments', async () => {
    const engine = startEngine({ profiles, files: { 'sub/file': '' } });
    const { text } = await engine.list();
    expect(text).toMatch(/profile greet: sh -c .* \| Greets\nprofile broken: .*Unknown field argz/);
    expect((await engine.spawn(undefined, { profile: 'greet', args: ['extra'], until: 'READY' })).output).toBe(
      'me sub extra\nREADY',
    );
    await expect(engine.spawn(undefined, { profile: 'broken' })).rejects.toThrow('Unknown field argz');
    await expect(engine.spawn('ls', { profile: 'greet' })).rejects.toThrow('command does not go with');
  });

  test("bring their prompt patterns, and a profile's environment is shown in the question", async () => {
    const { host, port } = await startTcpServer((socket) => socket.write('OK'));
    const engine = startEngine({
      files: { 'sub/file': '' },
      profiles: { ...profiles, device: { protocol: 'tcp', host, port, promptPatterns: ['('] } },
    });
    await expect(engine.spawn(undefined, { profile: 'device' })).rejects.toThrow('is broken');
    const { details } = await engine.review('pty_spawn', { profile: 'greet' }, { kind: 'agent' });
    expect(details).toMatchObject({ Profile: 'greet', Environment: 'WHO="me"' });
  });
});

testWith('asciinema')('a recording is an asciicast that a real player plays, with no nonce in it', async () => {
  const engine = startEngine();
  const { id } = await engine.spawn(undefined, { record: 'casts/session.cast', cols: 90, rows: 20 });
  await engine.run('echo "é 漢 $((6 * 7))"', { id });
  await engine.screen(id, { cols: 70 });
  await engine.run('grep -o "^__at_nonce=.*" $__at_folder/init.sh > nonce', { id });
  const [, nonce] = /=(\w{16})$/m.exec(readFileSync(join(engine.cwd, 'nonce'), 'utf8'));
  await engine.kill(id);
  const text = readFileSync(join(engine.cwd, 'casts/session.cast'), 'utf8');
  const [header, ...events] = text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(header).toMatchObject({ version: 2, width: 90, height: 20 });
  expect(events).toContainEqual([expect.any(Number), 'r', '70x20']);
  expect(text).not.toContain(nonce);
  expect((await engine.run('asciinema play -s 100 casts/session.cast', { waitFor: 'exit' })).output).toMatch(
    /^é 漢 42$/m,
  );
});
