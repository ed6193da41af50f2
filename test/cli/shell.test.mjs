/** The tools from a plain shell, with no window. test/editor has them joined to one. */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { kebabCase } from '../../src/cli/command';
import { toolCommand } from '../../src/cli/commands/tools';
import { endlessWait } from '../../src/cli/shell/endlessWait';
import { exitStatusOf } from '../../src/cli/shell/exitStatus';
import { TOOLS } from '../../src/tools/catalog';
import { endHosts, hostPids, runCli } from '../support/cli.mjs';
import { startEngine } from '../support/engine.mjs';
import { isRunning } from '../support/processes.mjs';
import { CLI } from '../support/product.mjs';
import { testInUserNamespace } from '../support/programs.mjs';
import { newUser, startServer } from '../support/server.mjs';
import { startTcpServer } from '../support/tcpServer.mjs';

const until = (file) => `until [ -e ${file} ]; do sleep 0.05; done`;

function shellUser(env = {}) {
  const user = newUser();
  Object.assign(user.env, env);
  onTestFinished(() => endHosts(user));
  const cli = (args, more = {}) => runCli(args, { cwd: more.cwd ?? user.cwd, env: { ...user.env, ...more.env } });
  const json = async ([command, ...args], more) => JSON.parse((await cli([command, '--json', ...args], more)).stdout);
  return { ...user, cli, json };
}

test('a question is answered across invocations, and the exit status tells each outcome', async () => {
  const { cli } = shellUser();
  expect(await cli(['run', 'read -p "Name? " n; echo "Hello, $n"; (exit 3)'])).toMatchObject({
    status: 124,
    stdout: expect.stringMatching(/^t1 waiting for input\n[^]*Name\?/),
  });
  expect(await cli(['run', 'true', '--id', 't1'])).toMatchObject({
    status: 125,
    stdout: '',
    stderr: expect.stringMatching(/t1 is busy.*Answer it with agent-terminals write/),
  });
  await cli(['write', 't1', '--no-submit', '--timeoutMs=0', '--', '-pty_run']);
  expect(await cli(['keys', 't1', 'Enter'])).toMatchObject({
    status: 3,
    stdout: expect.stringContaining('Hello, -pty_run'),
  });
  expect(await cli(['read', 't1', '--pattern', '^hello', '--ignore-case', '--offset', '-1'])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/\d+: Hello, -pty_run\n$/),
  });
  expect(await cli(['screen', 't1'])).toMatchObject({ status: 0, stdout: expect.stringContaining('Name? -pty_run') });
  expect(await cli(['kill', 't1'])).toMatchObject({ status: 0, stdout: expect.stringContaining('t1 exited') });
});

test("a command's own code is never taken for one of ours", () => {
  const finished = [0, 2, 124, 125, 127].map((exitCode) => exitStatusOf({ state: 'idle', exitCode }));
  expect(finished).toEqual([0, 2, 1, 1, 127]);
  expect(exitStatusOf({ state: 'exited', signal: 'SIGKILL' })).toBe(137);
});

test('every input of every tool is an operand or an option', () => {
  for (const [tool, { input }] of Object.entries(TOOLS).filter(([name]) => name !== 'pty_list')) {
    const { operands, options } = toolCommand(tool.replace('pty_', ''));
    const isOperand = (field) => operands.includes(field.replace(/s$/, '').toUpperCase());
    expect(Object.keys(input.shape).filter((field) => !options[kebabCase(field)] && !isOperand(field))).toEqual([]);
  }
});

test('options take their types from the definitions, and --json gives the object', async () => {
  const { json } = shellUser();
  const options = ['--env', 'A=x=y', '--env', 'B=', '--pty=false'];
  expect(await json(['spawn', ...options, '--', 'sh', '-c', 'echo "$A [${B-unset}]"; test -t 0'])).toMatchObject({
    output: 'x=y []',
    exitCode: 1,
  });
  const { port } = await startTcpServer((socket) => socket.end('welcome\n'));
  expect((await json(['connect', 'tcp', '127.0.0.1', String(port), '--wait-for', 'exit'])).output).toBe('welcome');
});

test.each([
  [['run', 'echo', 'hi'], 'Put all of COMMAND in one pair of quotes'],
  [['run', 'true', '--timeout-ms', '5s'], '--timeout-ms takes a number, not "5s"'],
  [['spawn', 'python3', '-q'], "Unknown option '-q'. If it is meant as text, put -- before it"],
  [['write', 't9', 'x'], 'No terminal t9 in this directory'],
])('%j is refused with the cause, and starts no host', async (args, message) => {
  const user = shellUser();
  expect(await user.cli(args)).toMatchObject({ status: 125, stderr: expect.stringContaining(message) });
  expect(hostPids(user)).toEqual([]);
});

test("a shell keeps its directory until the caller moves, and another agent's is its own", async () => {
  const { json, cli, cwd, root } = shellUser();
  const [app, docs] = ['app', 'docs', '.git'].map((name) => mkdirSync(join(cwd, name), { recursive: true }));
  await cli(['run', 'cd ../app; kept=yes'], { cwd: docs });
  expect((await json(['run', 'echo $kept $PWD'], { cwd: docs })).output).toBe(`yes ${app}`);
  expect((await json(['run', 'echo $kept $PWD'])).output).toBe(`yes ${cwd}`);
  const other = await json(['run', 'echo $kept $GIVEN'], { env: { CODEX_THREAD_ID: '1', GIVEN: 'its own' } });
  expect(other).toMatchObject({ id: 't2', output: 'its own' });
  expect((await json(['poll', 't1'], { cwd: root })).error).toContain(`Run this in the folder that has one: ${cwd}`);
});

test('commands that start at once share a host, and one with a config file gets its own', async () => {
  const user = shellUser();
  const started = await Promise.all([1, 2, 3].map(() => user.json(['spawn', 'true'])));
  expect([started.map(({ id }) => id).sort(), hostPids(user).length]).toEqual([['t1', 't2', 't3'], 1]);

  writeFileSync(join(user.cwd, 'rules.json'), '{ "deny": ["touch"] }');
  const { id } = await user.json(['run', 'true', '--config', 'rules.json']);
  expect((await user.json(['run', 'touch x', '--id', id])).error).toContain('Denied');
  expect((await user.json(['poll', 't1', '--config', 'rules.json'])).error).toContain('started with other options');
  expect(existsSync(join(user.cwd, 'x'))).toBe(false);
});

test("a poll wakes an agent when its MCP server's job ends, with only what it has not read", async () => {
  const user = shellUser({ CLAUDE_CODE_SESSION_ID: 'one' });
  const { client } = await startServer({ user, name: 'claude-code' });
  const command = `echo early; ${until('go')}; echo late; (exit 7)`;
  await client.callTool({ name: 'pty_run', arguments: { command, until: 'early\\n' } });
  const poll = user.cli(['poll', 't1']);
  writeFileSync(join(user.cwd, 'go'), '');
  expect(await poll).toMatchObject({ status: 7, stdout: 't1 idle, exit code 7\nlate\n' });
});

testInUserNamespace()("from a namespace in which a host's pid means nothing, its record is kept and used", async () => {
  const { cli, cwd, env } = shellUser();
  await cli(['spawn', 'echo seen']);
  const apart = ['--user', '--map-current-user', '--pid', '--fork', process.execPath, CLI];
  expect(execFileSync('unshare', [...apart, 'read', 't1'], { cwd, env, encoding: 'utf8' })).toContain('1: seen');
});

test("the record of a window's host from before a container's restart is passed over", async () => {
  const { cli, cwd, env } = shellUser();
  const folder = mkdirSync(env.AGENT_TERMINALS_RUNTIME, { recursive: true, mode: 0o700 });
  const name = 'host-999999999-old';
  const record = { name, socket: join(folder, `${name}.sock`), folders: [cwd], workspace: cwd, pidNamespace: 'gone' };
  writeFileSync(join(folder, `${name}.json`), JSON.stringify(record));
  expect(await cli(['spawn', 'true'])).toMatchObject({ status: 0 });
});

test('a poll of several terminals gives the status of the first to finish', async () => {
  const { cli } = shellUser();
  for (const command of ['sleep 600', `${until('go')}; exit 5`]) await cli(['spawn', command, '--timeout-ms', '0']);
  await cli(['run', 'touch go']);
  expect(await cli(['poll', 't1', 't2'])).toMatchObject({ status: 5, stdout: expect.stringMatching(/^t2 exited/) });
});

test('a wait without a limit outlasts its slices, and loses no output', async () => {
  const engine = startEngine();
  const { id } = await engine.spawn(`${until('1')}; echo early; ${until('4')}; echo late`, { timeoutMs: 0 });
  let slices = 0;
  const poll = async (input, signal) => {
    writeFileSync(join(engine.cwd, String(++slices)), '');
    return { result: await engine.call('pty_poll', input, { signal }) };
  };
  expect((await endlessWait(poll, { id }, 50)).result).toMatchObject({ exitCode: 0, output: 'early\nlate' });
});

test('the host outlasts a program and a background job, and then ends and leaves nothing', async () => {
  const idleMs = 200;
  const user = shellUser({ AGENT_TERMINALS_IDLE_SECONDS: String(idleMs / 1000) });
  await user.cli(['run', `echo go; ${until('first')}; (${until('second')}) &`, '--until', 'go\\n']);
  const [pid] = hostPids(user);
  for (const file of ['first', 'second']) {
    await sleep(4 * idleMs);
    expect(isRunning(pid)).toBe(true);
    writeFileSync(join(user.cwd, file), '');
  }
  await expect.poll(() => [isRunning(pid), readdirSync(user.env.AGENT_TERMINALS_RUNTIME)]).toEqual([false, []]);
});
