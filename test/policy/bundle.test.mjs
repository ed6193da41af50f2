import { execFileSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.mjs';

const PROGRAM = `
  import { judgeLine } from './src/policy/judge';
  const decisions = new Set();
  process.on('exit', () => {
    console.log(JSON.stringify({ decisions: [...decisions], megabytes: process.resourceUsage().maxRSS / 1024 }));
  });
  for (let i = 0; i < 2000; i++) {
    judgeLine('ls -l | ls', i % 2 ? 'posix' : 'powershell', { allow: ['ls'], deny: [] })
      .then(({ decision }) => decisions.add(decision));
  }
`;

test('a bundle loads both grammars at once, and stays small when they get hot', () => {
  const outfile = join(scratchFolder(), 'bundle.cjs');
  const stdin = { contents: PROGRAM, resolveDir: resolve() };
  buildSync({ stdin, outfile, bundle: true, platform: 'node', external: ['@vscode/tree-sitter-wasm'] });

  const env = { ...process.env, NODE_PATH: resolve('node_modules') };
  const { decisions, megabytes } = JSON.parse(execFileSync(process.execPath, [outfile], { env, encoding: 'utf8' }));
  expect(decisions).toEqual(['allow']);
  expect(megabytes).toBeLessThan(300);
});
