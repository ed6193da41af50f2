import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { SocketMessageReader } from 'vscode-jsonrpc/node';
import { trySignal } from '../../src/backends/process/signals';
import { HostClient } from '../../src/host/client';
import { PROTOCOL, toClient, toHost } from '../../src/host/protocol';
import { findRecords, listen } from '../../src/host/records';
import { Rpc } from '../../src/host/rpc';
import { startHost } from '../../src/host/start';
import { runCli } from '../support/cli.mjs';
import { isRunning } from '../support/processes.mjs';
import { CLI } from '../support/product.mjs';
import { testInUserNamespace, testWith } from '../support/programs.mjs';
import { newUser, startServer } from '../support/server.mjs';
import { testSettings } from '../support/settings.mjs';

const HOST = join(CLI, '../host.js');

/** A new user whose folders this process, and the hosts that it starts, use. */
function becomeUser() {
  const user = newUser();
  for (const [name, value] of Object.entries(user.env)) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
  return user;
}

async function connectTo(record, role) {
  const client = await HostClient.connect(record, role);
  onTestFinished(() => client.close());
  const call = async (tool, input) =>
    (await client.request(toHost.call, { tool, input, caller: { kind: 'extension', name: 'test' } })).result;
  return { client, call, record };
}

async function openWindow(user, graceSeconds = 600) {
  const { record, exitCause } = await startHost(HOST, {
    workspace: user.cwd,
    folders: [user.cwd],
    settings: { ...testSettings(user), graceSeconds },
  });
  onTestFinished(async () => {
    if (isRunning(record.pid)) trySignal(record.pid, 'SIGTERM');
    await vi.waitUntil(() => !isRunning(record.pid), { timeout: 30_000 });
  });
  const window = await connectTo(record, 'window');
  window.client.exitCause = exitCause;
  return window;
}

test('a host that is killed fails the call with the cause, and its stale files stop no other', async () => {
  const user = becomeUser();
  const first = await openWindow(user);
  const { id } = await first.call('pty_run', { command: 'echo up; sleep 600', until: 'up' });
  const [{ pid }] = (await first.call('pty_list', {})).terminals;
  const polled = expect(first.call('pty_poll', { id })).rejects.toThrow(
    /host \(pid \d+\) was killed by SIGKILL.*next call/,
  );
  process.kill(first.record.pid, 'SIGKILL');
  await polled;
  await expect.poll(() => isRunning(pid)).toBe(false);
  expect(existsSync(first.record.socket)).toBe(true);

  const second = await openWindow(user);
  expect((await second.call('pty_run', { command: 'echo again' })).id).not.toBe(id);
  await expect(second.call('pty_poll', { id })).rejects.toThrow(`No terminal ${id}`);
  expect(findRecords('host')).toEqual([second.record]);
  expect(readdirSync(user.env.AGENT_TERMINALS_RUNTIME).filter((name) => name.includes(first.record.name))).toEqual([]);
});

test('a record whose pid has gone to another process is cleared away', async () => {
  const folder = becomeUser().env.AGENT_TERMINALS_RUNTIME;
  const name = `host-${process.pid}-stale`;
  const record = { name, pid: process.pid, socket: join(folder, `${name}.sock`), folders: [], token: '' };
  mkdirSync(folder, { mode: 0o700 });
  writeFileSync(join(folder, `${name}.json`), JSON.stringify(record));
  expect(await HostClient.connect(findRecords('host')[0], 'window')).toBeUndefined();
  expect(readdirSync(folder)).toEqual([]);
});

test('two hosts that start at the same moment both serve, and a host takes only one window', async () => {
  const user = becomeUser();
  const windows = await Promise.all([openWindow(user), openWindow(user)]);
  const results = await Promise.all(windows.map(({ call }) => call('pty_run', { command: 'echo mine' })));
  expect(results.map(({ id }) => id).sort()).toEqual(['t1', 't2']);
  expect((await connectTo(windows[0].record, 'window')).client.welcome.answer).toBe('occupied');
});

test('a window that returns within the grace period finds its programs, and otherwise they are ended', async () => {
  const user = becomeUser();
  const first = await openWindow(user);
  const { id, output } = await first.call('pty_run', {
    command: `sh -c 'trap "" HUP TERM; echo $$; exec sleep 600'`,
    until: '\\d\\n',
  });
  first.client.close();
  await expect.poll(async () => (await connectTo(first.record, 'window')).client.welcome.answer).toBe('accepted');

  const other = await connectTo(first.record, 'client');
  expect(await other.call('pty_poll', { id, timeoutMs: 0 })).toMatchObject({ state: 'running' });
  expect(isRunning(Number(output))).toBe(true);

  const brief = await openWindow(user, 0.1);
  const doomed = await brief.call('pty_run', {
    command: `sh -c 'trap "" HUP TERM; echo $$; exec sleep 600'`,
    until: '\\d\\n',
  });
  brief.client.close();
  await expect.poll(() => isRunning(brief.record.pid)).toBe(false);
  expect(isRunning(Number(doomed.output))).toBe(false);
});

test("a client that dies in the middle of a call leaves the program, and that call's output unread", async () => {
  const window = await openWindow(becomeUser());
  const { id } = await window.call('pty_spawn', {});
  const doomed = await connectTo(window.record, 'client');
  const running = doomed.call('pty_run', { id, command: 'echo unread; sleep 600' }).catch(() => {});
  await expect.poll(async () => (await window.call('pty_read', { id, pattern: '^unread' })).matches).toBe(1);
  doomed.client.close();
  await running;
  await expect.poll(async () => (await window.call('pty_poll', { id, timeoutMs: 0 })).output).toBe('unread\n');
});

test('a client that stops reading holds up nobody, is sent little, and catches up when it reads again', async () => {
  const { call, record } = await openWindow(becomeUser());
  const { id } = await call('pty_spawn', {});
  const socket = connect(record.socket);
  onTestFinished(() => socket.destroy());
  const rpc = new Rpc(socket);
  let drawn = '';
  rpc.on(toClient.draw, ({ text }) => (drawn += text));
  await rpc.request(toHost.hello, { protocol: PROTOCOL, token: record.token, role: 'client' });
  await rpc.request(toHost.watch, { id, size: { cols: 120, rows: 30 } });
  socket.pause();
  expect((await call('pty_run', { id, command: 'seq 3000000; echo the$((1+1))end' })).output).toMatch(/the2end$/);
  socket.resume();
  await expect.poll(() => drawn.includes('the2end')).toBe(true);
  expect(drawn.length).toBeLessThan(2_000_000);
});

test.each([
  ['no header', 'GET / HTTP/1.1\r\n\r\n'],
  ['broken JSON', 'Content-Length: 5\r\n\r\n{"a":'],
  ['a length that is no number', 'Content-Length: many\r\n\r\n'],
  ['endless bytes', 'x'.repeat(100_000)],
])('a malformed message (%s) ends its own connection and nothing else', async (_, bytes) => {
  const { call, record } = await openWindow(becomeUser());
  const { id } = await call('pty_spawn', {});
  const socket = connect(record.socket).on('error', () => {});
  socket.resume().write(bytes);
  await new Promise((resolve) => socket.on('close', resolve));
  expect((await call('pty_run', { id, command: 'echo alive' })).output).toBe('alive');
});

test('a command ends although its connection closes in the middle of a message', async () => {
  const user = becomeUser();
  // A host writes a header and its body apart, and a client may leave between the two. This one always stops there.
  const host = await listen('host', { folders: [user.cwd], token: 'any' }, (socket) => {
    new SocketMessageReader(socket).listen(({ id, method }) => {
      const isHello = method === toHost.hello.method;
      const body = JSON.stringify({ jsonrpc: '2.0', id, result: isHello ? { answer: 'accepted' } : [] });
      socket.write(`Content-Length: ${body.length}\r\n\r\n${body}${isHello ? '' : 'Content-Length: 100\r\n\r\n'}`);
    });
  });
  onTestFinished(host.close);
  expect(await runCli(['list'], user)).toEqual({ status: 0, stdout: 'No terminals.\n', stderr: '' });
});

test('well-formed messages with wrong contents get errors, and leave the host working', async () => {
  const { call, client } = await openWindow(becomeUser());
  for (const method of ['call', 'review', 'configure', 'control', 'watch', 'transcript', 'unknown']) {
    await expect(client.request({ method }, { id: 5 })).rejects.toThrow();
  }
  await client.notify(toHost.input, null);
  expect((await call('pty_run', { command: 'echo alive' })).output).toBe('alive');
});

describe('other users', () => {
  test('without the token, a connection can do nothing', async () => {
    const { record } = await openWindow(becomeUser());
    expect(await HostClient.connect({ ...record, token: '0'.repeat(32) }, 'client')).toBeUndefined();
    const socket = connect(record.socket);
    onTestFinished(() => socket.destroy());
    const rpc = new Rpc(socket);
    await expect(rpc.request(toHost.list, {})).rejects.toThrow('Unhandled method');
  });

  test('the socket and its record are closed to them', async () => {
    const user = becomeUser();
    const { record } = await openWindow(user);
    const folder = user.env.AGENT_TERMINALS_RUNTIME;
    for (const path of [folder, record.socket, join(folder, `${record.name}.json`)]) {
      expect(statSync(path).mode & 0o077).toBe(0);
    }
    // Only root can become another user to try it.
    if (process.getuid() !== 0) return;
    chmodSync(user.root, 0o755);
    const attempt = `process.setuid(65534); net.connect(${JSON.stringify(record.socket)}).on('error', (error) => console.log(error.code))`;
    expect(spawnSync(process.execPath, ['-e', attempt], { encoding: 'utf8' }).stdout).toBe('EACCES\n');
  });

  test('a runtime folder that they can open is refused', async () => {
    const user = becomeUser();
    mkdirSync(user.env.AGENT_TERMINALS_RUNTIME, { mode: 0o755 });
    await expect(openWindow(user)).rejects.toThrow('is not a folder that only you can open');
  });
});

describe('running out', () => {
  const limit = (pid, setting) => once(spawn('prlimit', ['--pid', String(pid), setting]), 'exit');

  testWith('prlimit')('of room for a recording stops the recording at a whole event, and nothing else', async () => {
    const { call, pid, cwd } = await startServer();
    const { id } = await call('pty_spawn', { record: 'full.cast' });
    await limit(pid, '--fsize=200000');
    const result = await call('pty_run', { id, command: 'seq 200000' });
    expect(result).toMatchObject({
      exitCode: 0,
      notes: [expect.stringMatching(/Recording to .*full.cast stopped \(EFBIG/)],
    });
    const lines = readFileSync(join(cwd, 'full.cast'), 'utf8').trimEnd().split('\n');
    expect(lines.map((line) => JSON.parse(line)).length).toBeGreaterThan(2);
  });

  testWith('prlimit')('of descriptors refuses the next terminal with the cause and spares the rest', async () => {
    const { call, pid } = await startServer();
    const { id } = await call('pty_run', { command: 'true' });
    await limit(pid, `--nofile=${readdirSync(`/proc/${pid}/fd`).length + 6}:`);
    const opened = [];
    const openMany = async () => {
      for (let round = 0; round < 20; round++) {
        opened.push((await call('pty_spawn', { command: 'cat', timeoutMs: 0 })).id);
      }
    };
    await expect(openMany()).rejects.toThrow(/descriptors/);
    expect((await call('pty_run', { id, command: 'echo alive' })).output).toBe('alive');
    for (const id of opened) await call('pty_kill', { id, cleanup: true });
    expect((await call('pty_spawn', { command: 'echo again' })).output).toBe('again');
  });

  testInUserNamespace()('of ptys does the same', async () => {
    // The server gets a /dev/pts of its own, with room for three.
    const script = 'mount -t devpts -o newinstance,ptmxmode=666,max=3 devpts /dev/pts && exec "$@"';
    const { call } = await startServer({
      wrapper: ['unshare', '--map-root-user', '--mount', 'sh', '-c', script, 'sh'],
    });
    const open = () => call('pty_spawn', {});
    const [first, second] = [await open(), await open(), await open()];
    await expect(open()).rejects.toThrow(/out of pseudoterminals.*Close some terminals/);
    expect((await call('pty_run', { id: first.id, command: 'echo alive' })).output).toBe('alive');
    await call('pty_kill', { id: second.id });
    expect((await open()).state).toBe('idle');
  });
});
