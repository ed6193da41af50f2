/** What the sandbox costs. Both sides go through the built CLI, over MCP. */
import assert from 'node:assert/strict';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { startMcpClient } from '../../support/mcpClient.mjs';
import { alternate, time, timed, within } from './measuring.mjs';

async function startServer(home, ...options) {
  const cwd = join(home, 'project');
  mkdirSync(cwd, { recursive: true });
  const env = { PATH: process.env.PATH, HOME: home, SHELL: '/bin/bash', LANG: 'C.UTF-8' };
  const server = await startMcpClient({ args: ['--standalone', ...options], cwd, env });
  return { ...server, [Symbol.asyncDispose]: server.close };
}

export async function* measureSandbox(folder) {
  await using confined = await startServer(folder, '--sandbox');
  await using plain = await startServer(folder);
  assert.equal((await confined.call('pty_run', { command: 'test -w ~' })).exitCode, 1);
  const compare = (tool, input, rounds) => {
    const call = (server) => () => timed(async () => assert.equal((await server.call(tool, input)).output, 'hi'));
    return alternate({ inside: call(confined), outside: call(plain) }, { rounds, warmUps: 10 });
  };

  const warm = await compare('pty_run', { command: 'echo hi' }, 301);
  yield within('a warm `pty_run` in the sandbox', warm.inside, 'outside it', warm.outside, 1.2);
  const fresh = await compare('pty_spawn', { command: 'echo', args: ['hi'], waitFor: 'exit' }, 21);
  yield {
    work: 'a new terminal in the sandbox',
    ours: time(fresh.inside),
    beside: `outside it: ${time(fresh.outside)}`,
  };
}
