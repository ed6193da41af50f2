/** The main jobs, for any way of calling the tools. `call(tool, input)` gives the result, and `cwd` is where they start. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';

export async function replScenario({ call }) {
  const { id, state } = await call('pty_spawn', { command: 'python3', args: ['-q'] });
  expect(state).toBe('waiting');
  expect((await call('pty_write', { id, text: '6*7' })).output).toMatch(/6\*7\n42\n>>> $/);
  return id;
}

export async function serverScenario({ call }) {
  const { id, output } = await call('pty_run', {
    command: 'python3 -m http.server 0 -b 127.0.0.1',
    until: String.raw`port \d+ `,
  });
  await fetch(`http://127.0.0.1:${/port (\d+)/.exec(output)[1]}/wanted`);
  await call('pty_poll', { id, until: 'wanted' });
  expect((await call('pty_read', { id, pattern: 'GET /wanted' })).lines).toHaveLength(1);
  expect(await call('pty_keys', { id, keys: ['C-c'] })).toMatchObject({ state: 'idle', exitCode: 0 });
}

export async function vimScenario({ call, cwd }) {
  const { id, screen } = await call('pty_spawn', { command: 'vim', args: ['-u', 'NONE', 'edited.txt'] });
  expect(screen).toContain('~');
  expect(await call('pty_keys', { id, keys: ['iby keys', 'Escape', ':wq', 'Enter'] })).toMatchObject({
    state: 'exited',
    exitCode: 0,
  });
  expect(readFileSync(join(cwd, 'edited.txt'), 'utf8')).toBe('by keys\n');
}
