import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { newUser, startServer } from '../support/server.mjs';
import { sandboxTest } from './support.mjs';

const test = sandboxTest();

test("--sandbox confines a server's terminals, and hides the host's socket and token from them", async () => {
  const { call, home, cwd, env } = await startServer({ args: ['--standalone', '--sandbox'] });
  const { output } = await call('pty_run', { command: 'touch file ~/file' });
  expect([existsSync(join(cwd, 'file')), existsSync(join(home, 'file'))], output).toEqual([true, false]);

  const command = `find ${env.AGENT_TERMINALS_RUNTIME} -maxdepth 1 -name 'host-*.*' | wc -l`;
  expect((await call('pty_run', { command })).output).toBe('0');
  await expect(call('pty_run', { command, unsandboxed: true })).rejects.toThrow('no VS Code window in which to ask');
});

test('--config has the same settings, and cannot be changed from inside', async () => {
  const user = newUser();
  const text = JSON.stringify({ 'agentTerminals.sandbox.enabled': true, 'sandbox.denyRead': ['.env'] });
  writeFileSync(join(user.cwd, 'config.json'), text);
  writeFileSync(join(user.cwd, '.env'), 'secret');
  const { call } = await startServer({ user, args: ['--standalone', '--config', 'config.json'] });
  const result = await call('pty_run', { command: 'cat .env; echo {} >config.json' });
  expect(result.output).toMatch(/Permission denied\n.*Read-only file system/);
  expect(readFileSync(join(user.cwd, 'config.json'), 'utf8')).toBe(text);

  writeFileSync(join(user.cwd, 'bad.json'), '{ "sandbox.allowedDomains": ["https://example.com"] }');
  await expect(startServer({ user, args: ['--config', 'bad.json'] })).rejects.toThrow(/bad\.json:1:30: .*without http/);
});
