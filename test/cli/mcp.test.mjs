import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, test } from 'vitest';
import { TOOLS } from '../../src/tools/catalog';
import { isRunning } from '../support/processes.mjs';
import { CLI } from '../support/product.mjs';
import { testWith } from '../support/programs.mjs';
import { replScenario, serverScenario, vimScenario } from '../support/scenarios.mjs';
import { newUser, startServer } from '../support/server.mjs';

testWith('python3')('a REPL', async () => void (await replScenario(await startServer())));
testWith('python3')('a web server', async () => serverScenario(await startServer()));
testWith('vim')('vim', async () => vimScenario(await startServer()));

test('with no window on its directory, it runs its own engine', async () => {
  const { call, cwd } = await startServer({ args: [] });
  expect((await call('pty_run', { command: 'pwd' })).output).toBe(cwd);
});

test('each tool has an output schema and annotations, and its results fit the schema', async () => {
  const { client, call } = await startServer();
  const { tools } = await client.listTools();
  expect(tools.map(({ name }) => name)).toEqual(Object.keys(TOOLS));
  for (const { outputSchema } of tools) expect(outputSchema.type).toBe('object');
  const readOnly = tools.filter(({ annotations }) => annotations.readOnlyHint).map(({ name }) => name);
  expect(readOnly).toEqual(['pty_poll', 'pty_read', 'pty_list']);
  const screen = tools.find(({ name }) => name === 'pty_screen');
  expect(screen.annotations).toEqual({ readOnlyHint: false, destructiveHint: false, openWorldHint: false });

  const { id } = await call('pty_run', { command: 'seq 5000' });
  for (const tool of [...readOnly, 'pty_screen', 'pty_kill']) {
    const result = await call(tool, tool === 'pty_list' ? {} : { id });
    expect(TOOLS[tool].output.strict().parse(result)).toEqual(result);
  }
});

test('an error is a result that names the cause', async () => {
  const { client } = await startServer();
  expect(await client.callTool({ name: 'pty_poll', arguments: { id: 7 } })).toMatchObject({
    isError: true,
    content: [{ type: 'text', text: expect.stringContaining('id: Invalid input: expected string') }],
  });
});

test('a long wait reports progress, and cancelling it loses no output', async () => {
  const { call } = await startServer();
  const cancel = new AbortController();
  const progress = [];
  const onprogress = (report) => progress.push(report.progress) === 2 && cancel.abort();
  await expect(
    call('pty_run', { command: 'echo kept; sleep 600' }, { onprogress, signal: cancel.signal }),
  ).rejects.toThrow();
  expect(progress).toEqual([1, 2]);
  const [{ id }] = (await call('pty_list')).terminals;
  expect(await call('pty_poll', { id, waitFor: 'output' })).toMatchObject({ state: 'running', output: 'kept\n' });
});

test('a write of 12 MB fits in a message', async () => {
  const { call } = await startServer();
  const { id } = await call('pty_spawn', { command: 'wc -c', pty: false, timeoutMs: 0 });
  await call('pty_write', { id, text: 'x'.repeat(12_000_000), submit: false, waitFor: 'quiet' });
  expect((await call('pty_keys', { id, keys: ['C-d'] })).output.trim()).toBe('12000000');
});

test.each([
  ['its input closes', (child) => child.stdin.end()],
  ['it is told to end', (child) => child.kill('SIGTERM')],
])('when %s, it ends its terminals and leaves no file', async (_, end) => {
  const { cwd, env } = newUser();
  const child = spawn(process.execPath, [CLI, 'mcp'], { cwd, env, stdio: ['pipe', 'pipe', 'ignore'] });
  const replies = createInterface(child.stdout)[Symbol.asyncIterator]();
  const request = async (method, params) => {
    child.stdin.write(`not json\n${JSON.stringify({ jsonrpc: '2.0', id: method, method, params })}\n`);
    return JSON.parse((await replies.next()).value).result;
  };
  await request('initialize', {
    protocolVersion: '2025-06-18',
    capabilities: {},
    clientInfo: { name: 'raw', version: '1' },
  });
  const command = `sh -c 'trap "" HUP TERM; echo $$; exec sleep 600'`;
  const { structuredContent } = await request('tools/call', {
    name: 'pty_run',
    arguments: { command, until: '\\d+\\n' },
  });
  end(child);
  expect(await once(child, 'exit')).toEqual([0, null]);
  expect([isRunning(Number(structuredContent.output)), readdirSync(env.AGENT_TERMINALS_RUNTIME)]).toEqual([false, []]);
});

test.each([
  ['outright', []],
  ['while it is ending them', ['SIGINT']],
])('killed %s, it still leaves no program and no file', async (_, first) => {
  const { call, pid, env } = await startServer();
  const stubborn = `sh -c 'trap "" HUP TERM INT; echo $$; exec sleep 600'`;
  const start = async (command) => Number((await call('pty_run', { command, until: '^\\d+\\n' })).output);
  const pids = [await start(stubborn), await start(`env -i ${stubborn}`), await start(`setsid -f ${stubborn}; cat`)];
  expect(pids.filter(isRunning)).toHaveLength(3);

  const [shell] = (await call('pty_list')).terminals;
  for (const signal of first) {
    process.kill(pid, signal);
    await expect.poll(() => isRunning(shell.pid)).toBe(false);
  }
  process.kill(pid, 'SIGKILL');
  await expect.poll(() => [pids.filter(isRunning), readdirSync(env.AGENT_TERMINALS_RUNTIME)]).toEqual([[], []]);
});

test('ids are not given out twice in a folder, by servers in turn or at once', async () => {
  const user = newUser();
  const open = async () => {
    const { call, close } = await startServer({ user });
    const results = await Promise.all([1, 2, 3, 4, 5].map(() => call('pty_spawn', { command: 'true' })));
    await close();
    return results.map(({ id }) => id);
  };
  const ids = [...(await Promise.all([open(), open()])).flat(), ...(await open())];
  expect(new Set(ids).size).toBe(15);
});

test('--config gives deny rules and profiles, with or without the prefix, in any common encoding', async () => {
  const user = newUser();
  const text =
    '\ufeff// Mine\r\n{\r\n"agentTerminals.deny": ["touch",],\r\n"profiles": {"hi": {"command": "echo hi"}},\r\n}';
  writeFileSync(join(user.cwd, 'config.json'), Buffer.from(text, 'utf16le'));
  const { call, stderr } = await startServer({ user, args: ['--config', 'config.json'] });
  await expect(call('pty_run', { command: 'touch x' })).rejects.toThrow('Denied');
  expect((await call('pty_spawn', { profile: 'hi', args: ['$you'] })).output).toBe('hi $you');
  expect(existsSync(join(user.cwd, 'x'))).toBe(false);
  expect(stderr()).toContain('Allowed by the MCP client');
});

test.each([
  ['{\n  "deny": ["/(/"]\n}', /config.json:2:12: .*pattern/],
  ['{\n  "denny": []\n}', /config.json:2:3: .*denny/],
  ['{\n  "profiles": {\n    "a": { "comand": "x" } } }', /config.json:3:\d+: .*comand/],
  ['{ "deny": [], "agentTerminals.deny": [] }', /config.json:1:\d+: .*Keep one/],
])('a wrong --config stops it before it serves, and names the place: %j', (text, message) => {
  const { cwd, env } = newUser();
  writeFileSync(join(cwd, 'config.json'), text);
  const { status, stderr, stdout } = spawnSync(process.execPath, [CLI, 'mcp', '--config', 'config.json'], {
    cwd,
    env,
    encoding: 'utf8',
  });
  expect({ status, stdout, stderr }).toEqual({ status: 1, stdout: '', stderr: expect.stringMatching(message) });
});

test("the MCP Inspector's CLI lists and calls the tools", () => {
  const { cwd, env } = newUser();
  const inspector = join(import.meta.dirname, '../../node_modules/.bin/mcp-inspector');
  const inspect = (...args) => {
    const server = [process.execPath, CLI, 'mcp', '-e', `AGENT_TERMINALS_RUNTIME=${env.AGENT_TERMINALS_RUNTIME}`];
    const { stdout, stderr, status } = spawnSync(inspector, ['--cli', ...server, ...args], {
      cwd,
      env,
      encoding: 'utf8',
    });
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  };
  expect(inspect('--method', 'tools/list').tools).toHaveLength(10);
  const { structuredContent } = inspect(
    '--method',
    'tools/call',
    '--tool-name',
    'pty_run',
    '--tool-arg',
    'command=echo inspected',
  );
  expect(structuredContent).toMatchObject({ output: 'inspected', exitCode: 0 });
});
