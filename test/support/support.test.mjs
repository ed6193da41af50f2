import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeFiles } from './files.mjs';
import { ROOT } from './product.mjs';
import { scratchFolder } from './scratch.mjs';

/** Runs `source` as a test file of its own, and gives the exit code and the closing line. */
function runTests(source) {
  const root = scratchFolder();
  writeFiles(root, { 'one.test.mjs': source });
  const vitest = join(ROOT, 'node_modules/vitest/vitest.mjs');
  const args = [vitest, 'run', '--globals', '--root', root, '--reporter', join(import.meta.dirname, 'tally.mjs')];
  const env = { ...process.env, FORBID_SKIPS: '' };
  const { status, stdout } = spawnSync(process.execPath, args, { cwd: root, env, encoding: 'utf8' });
  return [status, stdout.trim().split('\n').at(-1)];
}

test.each([
  ['a file that does not load', 'missing();', '0 passed, 1 failed, 0 skipped'],
  ['a hook that throws', "beforeAll(() => missing()); test('a', () => {});", '0 passed, 1 failed, 1 skipped'],
])('the closing line counts %s as a failure', (_, source, line) => {
  expect(runTests(source)).toEqual([1, line]);
});

test('a table of tests that needs a missing program is skipped row by row', () => {
  const source = `
    import { testWith } from ${JSON.stringify(join(import.meta.dirname, 'programs.mjs'))};
    testWith('no-such-program').each([1, 2])('row %s', () => missing());`;
  expect(runTests(source)).toEqual([0, '0 passed, 0 failed, 2 skipped']);
});
