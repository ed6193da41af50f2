import { expect, test } from 'vitest';
import { startEngine } from '../support/engine.mjs';

const ASK_ABOUT_LS = [{ pattern: '^ls', flags: '', wholeLine: false, why: 'The editor says so.' }];

test("the editor's stricter rules ask, however the command comes in", async () => {
  const engine = startEngine({ kind: 'agent', rules: { allow: ['ls', 'pwd'], deny: [], ask: ASK_ABOUT_LS } });
  const { id } = await engine.run('pwd');
  for (const [tool, input] of [
    ['pty_run', { command: 'ls' }],
    ['pty_spawn', { command: 'ls', args: ['-l'] }],
    ['pty_write', { id, text: 'ls' }],
  ]) {
    expect(await engine.review(tool, input)).toMatchObject({ why: 'The editor says so.', rules: [] });
  }
});

test('a question offers a rule only where one would spare it', async () => {
  const engine = startEngine({ kind: 'agent' });
  expect((await engine.review('pty_run', { command: 'npm test -- a' })).rules).toEqual(['npm test']);
  expect((await engine.review('pty_spawn', { command: 'npm test', env: { CI: '1' } })).rules).toBeUndefined();
});

test('with allow-all nothing asks, a deny rule still refuses, and the log names the setting', async () => {
  const engine = startEngine({ kind: 'agent', allowAll: true, rules: { allow: [], deny: ['rmdir'] } });
  expect(await engine.review('pty_run', { command: 'mkdir a' })).toBeUndefined();
  expect((await engine.run('mkdir a')).exitCode).toBe(0);
  await expect(engine.run('rmdir a')).rejects.toThrow('Denied');
  expect(engine.log[0]).toContain('Allowed by the setting that allows all.');
});
