import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { judgeLine } from '../../src/policy/judge';
import { findProgram, testWith } from '../support/programs.mjs';
import { scratchFolder } from '../support/scratch.mjs';

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const RUNS = Number(process.env.FUZZ_RUNS ?? 600);
const RULES = { allow: ['good'], deny: ['evil'] };

const PIECES = [
  ...[' ', ' ', ' ', 'good ', ' evil ', 'evil', 'x', '\n', '; ', ' && ', ' | ', '&', '#', ' # ', '=', '2', ','],
  ...["'", "'", '"', '"', '\\', '\\\n', '`', '$', '$x', '$(', '(', ')', '{', '}', '${', '[', ']', '*', '<', '>', '>&2'],
];
const lines = fc.array(fc.constantFrom(...PIECES), { maxLength: 8, size: 'max' }).map((all) => `good ${all.join('')}`);

/** Runs lines where `good` and `evil` are the only programs, and gives the files that each line left behind. */
function sandbox(shell, options) {
  const home = scratchFolder();
  const [bin, cwd] = [join(home, 'bin'), join(home, 'cwd')];
  mkdirSync(bin);
  writeFileSync(join(bin, 'good'), '#!/bin/sh\n', { mode: 0o755 });
  writeFileSync(join(bin, 'evil'), '#!/bin/sh\n: > evil-ran\n', { mode: 0o755 });
  const program = findProgram(shell);
  return (line) => {
    rmSync(cwd, { recursive: true, force: true });
    mkdirSync(cwd);
    spawnSync(program, [...options, '-c', line], { cwd, env: { PATH: bin, HOME: home }, input: '', timeout: 10_000 });
    return readdirSync(cwd);
  };
}

describe.skipIf(process.platform === 'win32').each([
  ['bash', 'posix', ['--norc']],
  ['dash', 'posix', []],
  ['zsh', 'zsh', ['-f']],
  ['fish', 'fish', ['--no-config']],
])('real %s', (shell, dialect, options) => {
  testWith(shell)('runs nothing else and writes nothing on a line that was allowed', async () => {
    const run = sandbox(shell, options);
    expect(run('good; evil')).toEqual(['evil-ran']);
    let allowed = 0;
    const property = fc.asyncProperty(lines, async (line) => {
      if ((await judgeLine(line, dialect, { ...RULES, deny: [] })).decision !== 'allow') return;
      allowed++;
      expect(run(line)).toEqual([]);
    });
    await fc.assert(property, { seed: SEED, numRuns: RUNS });
    expect(allowed).toBeGreaterThan(50);
  });

  testWith(shell)('never runs the denied program on a line that was not denied', async () => {
    const run = sandbox(shell, options);
    const property = fc.asyncProperty(lines, async (line) => {
      if (!line.includes('evil') || (await judgeLine(line, dialect, RULES)).decision === 'deny') return;
      // A name that is put together at run time is beyond any rule.
      if (!/[$*}`)]\S*evil|evil\S*[$*{`(]/.test(line)) expect(run(line)).not.toContain('evil-ran');
    });
    await fc.assert(property, { seed: SEED, numRuns: RUNS });
  });
});

test('any text gets a verdict in every dialect', async () => {
  const dialects = fc.constantFrom('posix', 'zsh', 'fish', 'powershell', 'cmd');
  const property = fc.asyncProperty(fc.oneof(lines, fc.string({ unit: 'binary' })), dialects, async (line, dialect) => {
    expect((await judgeLine(line, dialect, RULES)).why ?? '').not.toContain('parser failed');
  });
  await fc.assert(property, { seed: SEED, numRuns: RUNS });
});
