import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../../package.json';
import { withGeneratedParts } from '../../src/vscode/manifest';
import { ROOT, VSIX } from '../support/product.mjs';
import { testWith } from '../support/programs.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { startServer } from '../support/server.mjs';

/** npm passes its own settings down through the environment, and a user's install has none of them. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cache))/i.test(name)),
);
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

async function expectInstallToRun(source) {
  const folder = scratchFolder();
  run(folder, 'npm', 'install', '--prefix', folder, '--no-audit', '--no-fund', '--prefer-offline', source);
  const { call } = await startServer({ cli: join(folder, 'node_modules/.bin/agent-terminals') });
  expect(await call('pty_run', { command: 'echo installed' })).toMatchObject({ exitCode: 0, output: 'installed' });
}

test("package.json's tools and defaults are those of the code (npm run manifest updates them)", () => {
  expect(manifest).toEqual(withGeneratedParts(manifest));
});

test("installed from npm pack's tarball, it runs a command", async () => {
  // Packing this checkout itself would rebuild dist/ under the other tests.
  const copy = scratchFolder();
  cpSync(join(ROOT, 'dist'), join(copy, 'dist'), { recursive: true });
  for (const file of ['package.json', '.npmignore']) cpSync(join(ROOT, file), join(copy, file));
  run(copy, 'npm', 'pkg', 'delete', 'scripts');
  await expectInstallToRun(join(copy, run(copy, 'npm', 'pack', '--silent').trim()));
});

testWith('git')('installed from a git URL, it builds itself and runs a command', { timeout: 400_000 }, async () => {
  const repository = scratchFolder();
  const files = run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files.filter((name) => name !== '' && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, file), join(repository, file));
  }
  run(repository, 'git', 'init', '-q');
  run(repository, 'git', 'add', '-A');
  run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-qm', 'All');
  await expectInstallToRun(`git+file://${repository}`);
});

test('the VSIX is under 10 MB, and has binaries for each system but no debug symbols', () => {
  expect(statSync(VSIX).size).toBeLessThan(10_000_000);
  // A zip file keeps its names as plain text.
  const archive = readFileSync(VSIX, 'latin1');
  for (const system of ['linux', 'darwin', 'win32']) {
    for (const arch of ['x64', 'arm64']) {
      expect(
        archive.includes(`node-pty/prebuilds/${system}-${arch}/${system === 'win32' ? 'conpty' : 'pty'}.node`),
      ).toBe(true);
    }
  }
  expect(/prebuilds\/[\w/-]+\.pdb/.test(archive)).toBe(false);
});
