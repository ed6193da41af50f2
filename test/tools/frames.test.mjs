import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { ROOT } from '../support/product.mjs';

const CLEAR = String.raw`printf '\033[2J\033[3J\033[H'`;
const rows = (count, row) => Array.from({ length: count }, (_, index) => row(index + 1));

const INK = `
import { render, Text } from 'ink';
import { createElement } from 'react';
const frame = (step) => {
  const tasks = Array.from({ length: 45 }, (_, n) => 'task ' + (n + 1) + (n < step ? ' done' : ' at ' + step + '%'));
  return createElement(Text, null, tasks.join('\\n'));
};
const app = render(frame(0), { maxFps: 1000 });
for (let step = 1; step <= 30; step++) {
  await new Promise((done) => setTimeout(done, 5));
  app.rerender(frame(step));
}
app.unmount();`;

test("of Ink's frames, which are taller than the screen, the last is the output", async () => {
  const engine = startEngine({ files: { 'tasks.mjs': INK } });
  symlinkSync(join(ROOT, 'node_modules'), join(engine.cwd, 'node_modules'));
  const lines = (await engine.run('CI=false node tasks.mjs')).output.trim().split('\n');
  expect(lines.slice(-45)).toEqual(rows(45, (n) => `task ${n} ${n <= 30 ? 'done' : 'at 30%'}`));
  // The top of the first frame had scrolled away before anything showed it to be a frame.
  expect(lines.length).toBeLessThan(45 + 20);
});

test.each([45, 8])('30 frames of %i rows that all change leave the last', async (count) => {
  const { output } = await startEngine().run(
    `for f in $(seq 30); do ${CLEAR}; printf "frame $f row %s\\n" $(seq ${count}); done`,
  );
  expect(output.split('\n')).toEqual(rows(count, (n) => `frame 30 row ${n}`));
});

test('frames are dropped while a pattern is waited for, too', async () => {
  const frames = `for f in $(seq 20); do ${CLEAR}; printf "frame $f row %s\\n" $(seq 45); sleep 0.01; done`;
  const { output } = await startEngine().run(`${frames}; echo ready; sleep 60`, { until: 'ready' });
  expect(output.trim().split('\n')).toEqual([...rows(45, (n) => `frame 20 row ${n}`), 'ready']);
});

test('a line that one frame shows and the next does not stays, as does what came before the frames', async () => {
  const { output } = await startEngine().run(
    `echo before; for f in 1 2 3; do ${CLEAR}; test $f = 2 && echo 'Error: no disk'; printf "job %s: $f s\\n" $(seq 9); done`,
  );
  expect(output.split('\n')).toEqual(['before', 'Error: no disk', ...rows(9, (n) => `job ${n}: 3 s`)]);
});

test.each([
  ['pages of numbers', 'seq 1 50', 'seq 51 100', rows(100, String)],
  ['pages of like lines', 'seq -f "line %g" 1 9', 'seq -f "line %g" 10 18', rows(18, (n) => `line ${n}`)],
  ['short results', 'echo result 1', 'echo result 2', ['result 1', 'result 2']],
  ['a frame and then nothing', 'seq 9', 'true', rows(9, String)],
  ['more than any frame', 'seq 600', 'seq 600', [...rows(600, String), ...rows(600, String)]],
])('text that is cleared and not redrawn stays: %s', async (_, first, second, lines) => {
  expect((await startEngine().run(`${CLEAR}; ${first}; ${CLEAR}; ${second}`)).output.split('\n')).toEqual(lines);
});

test('a frame that was read stays, so a rerun with the same output is new', async () => {
  const engine = startEngine();
  const report = rows(8, (n) => `test ${n} passed\n`).join('');
  const { id, output } = await engine.run(
    `while ${CLEAR}; printf 'test %s passed\\n' $(seq 8); read -s -n 1; do :; done`,
  );
  expect(output).toBe(report);
  expect(await engine.keys(id, ['r'], { until: 'test 8' })).toMatchObject({ reason: 'pattern', output: report });
  expect((await engine.read(id, { pattern: 'test 8' })).matches).toBe(2);
});
