/** Input that must be paced for the program to take it as a person meant it. */
import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { ROOT } from '../support/product.mjs';
import { testWith } from '../support/programs.mjs';

const GREEK = String.raw`printf 'alpha\nbeta\ngamma\n'`;

describe.each([
  ['the kernel', '1'],
  ['the screen', '0'],
])('by %s, Enter waits until the text has had its effect', (_, probe) => {
  const open = () => {
    vi.stubEnv('AGENT_TERMINALS_KERNEL_PROBE', probe);
    onTestFinished(() => vi.unstubAllEnvs());
    return startEngine();
  };

  testWith('fzf').each([
    [`${GREEK} | fzf`, 'gamma'],
    [`${GREEK} | fzf`, 'g'],
    [`${GREEK} | fzf --height 10`, 'gamma'],
    [`${GREEK} | fzf --height 10 --reverse --info inline`, 'gamma'],
    [`${GREEK} | fzf --height 10 --no-mouse --no-info`, 'gamma'],
  ])('in %s, for %j', async (command, text) => {
    const engine = open();
    const { id } = await engine.run(`echo "picked $(${command})"`, { until: 'gamma' });
    expect(await engine.write(id, text, { waitFor: 'exit' })).toMatchObject({
      exitCode: 0,
      output: expect.stringMatching(/picked gamma$/),
    });
  });

  testWith('fzf')('and so does any other key', async () => {
    const engine = open();
    const { id } = await engine.run(`seq 500 | fzf --no-sort`, { until: '500/500' });
    expect((await engine.keys(id, ['44', 'Up', 'Enter'], { waitFor: 'exit' })).output).toBe('144');
  });

  test('in a search that answers late', async () => {
    const engine = open();
    cpSync(join(ROOT, 'test/bench/detect/programs/ask.mjs'), join(engine.cwd, 'ask.mjs'));
    symlinkSync(join(ROOT, 'node_modules'), join(engine.cwd, 'node_modules'));
    const { id } = await engine.run('node ask.mjs search', { until: 'Svelte' });
    expect((await engine.write(id, 'Sv', { waitFor: 'exit' })).output).toMatch(/answer Svelte$/);
  });
});

testWith('python3', 'gdb', 'sqlite3').each(['python3 -q', 'node', 'gdb -q -nx', 'sqlite3', 'cat'])(
  'at the prompt of %s, a line and its Enter are one stroke',
  async (command) => {
    const engine = startEngine();
    const { id } = await engine.run(command, { timeoutMs: 5000 });
    for (let step = 0; step < 3; step++) {
      expect(engine.terminal(id).strokesOf({ text: '3/4;', submit: true })).toEqual(['3/4;\r']);
      await engine.write(id, '3/4;', { timeoutMs: 1000 });
    }
  },
);

testWith('fzf')('a picker that is still searching is waited for', async () => {
  const engine = startEngine();
  const { id } = await engine.run('seq 1000000 | fzf', { until: '1000000/1000000' });
  expect((await engine.write(id, '987654', { waitFor: 'exit', timeoutMs: 60_000 })).output).toBe('987654');
});

describe('several lines', () => {
  testWith('gdb')('are each a command in gdb, and a last line feed repeats none', async () => {
    const engine = startEngine();
    const { id } = await engine.run('gdb -q -nx');
    expect((await engine.write(id, 'print 6*7\nprint\t8*9\n')).output.match(/\$\d = \d+/g)).toEqual([
      '$1 = 42',
      '$2 = 72',
    ]);
    const defined = await engine.write(id, 'define twice\n  print 1\n  print 2\nend\ntwice');
    expect(defined.output).toMatch(/\$3 = 1\n\$4 = 2\n\(gdb\) $/);
  });

  testWith('sqlite3')('are each a command in sqlite3', async () => {
    const engine = startEngine();
    const { id } = await engine.run('sqlite3');
    expect((await engine.write(id, '.mode csv\n.headers on\nselect 1 a, 2 b;')).output).toMatch(/^a,b\n1,2$/m);
  });

  test.each([
    ['an indented block', 'true', 'if x:\n    y'],
    ['a message to an editor that repaints', String.raw`printf '\033[?25l\033[?25h'`, 'one\ntwo'],
  ])('are one paste if they are %s', async (_, draw, text) => {
    const engine = startEngine();
    const { id } = await engine.run(String.raw`stty -icanon -echo; printf '\033[?2004h'; ${draw}; printf '> '; read`);
    expect(engine.terminal(id).strokesOf({ text, submit: true })).toEqual([`\x1b[200~${text}\x1b[201~`, '\r']);
  });
});

testWith('nano')('an entry with two chords is two keys', async () => {
  const engine = startEngine();
  const { id } = await engine.run('nano notes');
  expect(await engine.keys(id, ['hello', 'C-s C-x'], { waitFor: 'exit' })).toMatchObject({ exitCode: 0 });
  expect((await engine.run('cat notes')).output).toBe('hello');
});
