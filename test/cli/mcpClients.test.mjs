/** What different MCP clients are shown, told by their names. test/clients runs the real ones. */
import { expect, test } from 'vitest';
import { newUser, startServer } from '../support/server.mjs';

const PASSWORD_PROMPT = 'read -s -p "Password: "';

test.each([
  ['claude-code', { pin: '2026-07-28' }],
  ['gemini-cli-mcp-client', 'legacy'],
])('%s, by protocol %j, gets the text alone, and is named in the log', async (name, protocol) => {
  const { client, stderr } = await startServer({ name, protocol });
  const { tools } = await client.listTools();
  expect(tools.filter(({ outputSchema }) => outputSchema)).toEqual([]);
  expect(tools.filter(({ _meta }) => _meta?.['anthropic/alwaysLoad']).map((tool) => tool.name)).toEqual([
    'pty_run',
    'pty_write',
    'pty_keys',
    'pty_poll',
  ]);
  expect(client.getInstructions()).toMatch(/Use pty_run.*cli\.js poll ID$/);

  const result = await client.callTool({ name: 'pty_run', arguments: { command: 'echo hi' } });
  expect(result.content).toEqual([{ type: 'text', text: expect.stringMatching(/^t1 idle, exit code 0\n(.*\n)?hi$/) }]);
  expect(result).not.toHaveProperty('structuredContent');
  await expect.poll(stderr).toContain(`${name} (MCP): run a command`);
});

test('any other client gets the object too, with the advice in it', async () => {
  const { client, call } = await startServer({ protocol: { pin: '2026-07-28' } });
  const { tools } = await client.listTools();
  expect(tools[0].outputSchema.properties).toHaveProperty('advice');

  expect(await call('pty_run', { command: 'true' })).not.toHaveProperty('advice');
  const secret = await call('pty_run', { command: PASSWORD_PROMPT });
  expect(secret.advice).toMatch(/person.*wait with pty_poll.*cli\.js attach t1$/);
  expect(secret.text).toMatch(/wait with pty_poll.*\n.*cli\.js attach t1\n/);
  expect((await call('pty_spawn', { command: 'sleep 600', timeoutMs: 0 })).advice).toContain(
    'wait longer with pty_poll',
  );
});

test('a field that a client is known to add is ignored, and any other is still refused', async () => {
  const { client, call } = await startServer();
  expect((await call('pty_run', { command: 'echo hi', wait_for_previous: true })).output).toBe('hi');
  await expect(call('pty_run', { command: 'echo hi', wait: true })).rejects.toThrow('Unknown field wait');
  await expect(client.callTool({ name: 'pty_walk' })).rejects.toThrow('pty_walk not found');
});

test('each field has one type, and record still takes true', async () => {
  const { client, call } = await startServer();
  const fields = (await client.listTools()).tools.flatMap(({ inputSchema }) => Object.entries(inputSchema.properties));
  expect(fields.filter(([, { type }]) => typeof type !== 'string')).toEqual([]);
  expect((await call('pty_spawn', { command: 'true', record: true })).text).toContain('Recording to');
});

test('a path that the client passed on empty is not set in a terminal', async () => {
  const user = newUser();
  const env = { ...user.env, SSL_CERT_FILE: '', SSH_AUTH_SOCK: '/agent' };
  const { call } = await startServer({ user: { ...user, env } });
  expect((await call('pty_run', { command: 'echo ${SSL_CERT_FILE-unset} $SSH_AUTH_SOCK' })).output).toBe(
    'unset /agent',
  );
});
