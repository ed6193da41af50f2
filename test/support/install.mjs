import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'vitest';
import { scratchFolder } from './scratch.mjs';
import { startServer } from './server.mjs';

/** npm passes its own settings down through the environment, and a user's install has none of them. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cache))/i.test(name)),
);
export const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

export async function expectInstallToRun(source) {
  const folder = scratchFolder();
  run(folder, 'npm', 'install', '--prefix', folder, '--no-audit', '--no-fund', '--prefer-offline', source);
  const { call } = await startServer({ cli: join(folder, 'node_modules/.bin/agent-terminals') });
  expect(await call('pty_run', { command: 'echo installed' })).toMatchObject({ exitCode: 0, output: 'installed' });
}
