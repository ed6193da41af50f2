import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { version } from '../../package.json';
import { startEngine } from '../support/engine.mjs';
import { CLI } from '../support/product.mjs';
import { newUser, startServer } from '../support/server.mjs';

const cli = (args, { cwd, env } = newUser()) =>
  spawnSync(process.execPath, [CLI, ...args], { cwd, env, encoding: 'utf8' });

test('--help and --version answer on standard output', () => {
  expect(cli(['--version'])).toMatchObject({ status: 0, stdout: `${version}\n` });
  expect(cli(['attach', '-h'])).toMatchObject({ status: 0, stdout: expect.stringContaining('Ctrl+] detaches') });
});

test.each([
  [[], 2, 'Name a command'],
  [['serve'], 2, 'Unknown command "serve"'],
  [['mcp', '--fast'], 2, "Unknown option '--fast'"],
  [['list', '--standalone'], 2, '--standalone is an option of setup, mcp, run'],
  [['attach'], 2, 'needs the id'],
  [['attach', 't9'], 1, 'No terminal t9'],
])('%j fails with the cause', (args, status, message) => {
  expect(cli(args)).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
});

test("list shows a server's terminals, with their text as text", async () => {
  const { call, user } = await startServer();
  expect(cli(['list'], user).stdout).toBe('No terminals.\n');
  await call('pty_run', { command: 'false \x1b[2J' });
  expect(cli(['list'], user).stdout).toMatch(/^ID +STATE .*\nt1 +idle +1 +\d+ +\S+project +false <U\+001B>\[2J\n$/);
  expect(JSON.parse(cli(['list', '--json'], user).stdout).terminals).toMatchObject([
    { id: 't1', state: 'idle', host: 'standalone' },
  ]);
});

/** Runs `attach` in a terminal of ours, which stands for the person's. */
async function attach({ cwd, env }, ...args) {
  const engine = startEngine();
  const { id } = await engine.spawn(process.execPath, {
    args: [CLI, 'attach', ...args],
    cwd,
    env,
    cols: 70,
    rows: 15,
    until: 'Name\\?',
  });
  return {
    screen: async () => (await engine.screen(id)).screen,
    keys: (keys, more = { timeoutMs: 0 }) => engine.keys(id, keys, more),
  };
}

const ASK = { command: 'read -p "Name? " name; echo "Hello, $name"; stty size; read; exit 3' };

test('attach shows the screen, sizes it, types as a person, and detaches without ending anything', async () => {
  const { call, user } = await startServer();
  const { id } = await call('pty_spawn', ASK);
  const person = await attach(user, id);
  await person.keys(['Ada', 'Enter']);
  await expect.poll(person.screen).toBe('Name? Ada\nHello, Ada\n15 70');
  expect(await person.keys(['C-]'], { waitFor: 'exit' })).toMatchObject({
    exitCode: 0,
    output: expect.stringContaining(`[detached from ${id}]`),
  });
  expect(await call('pty_poll', { id })).toMatchObject({
    state: 'waiting',
    notes: ['A person has typed in this terminal.'],
  });
});

test('attach --read-only types nothing, and ends with the program', async () => {
  const { call, user } = await startServer();
  const { id } = await call('pty_spawn', ASK);
  const person = await attach(user, id, '--read-only');
  await person.keys(['Eve', 'Enter']);
  await call('pty_write', { id, text: 'robot\n' });
  await expect.poll(person.screen).toMatch(/Hello, robot\n[^]*\[t1 exited, exit code 3\]$/);
});

test('attach --read-only leaves the size of that terminal, and of new ones, as it was', async () => {
  const { call, user } = await startServer();
  const { id } = await call('pty_spawn', ASK);
  await attach(user, id, '--read-only');
  expect((await call('pty_write', { id, text: 'robot' })).output).toMatch(/^30 120$/m);
  expect((await call('pty_run', { command: 'stty size' })).output).toBe('30 120');
});
