import { cpSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../../package.json';
import { withGeneratedParts } from '../../src/vscode/manifest';
import { expectInstallToRun, run } from '../support/install.mjs';
import { ROOT, VSIX } from '../support/product.mjs';
import { scratchFolder } from '../support/scratch.mjs';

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
