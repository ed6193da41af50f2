/** What a model reads is shorter than the result's object, and has what matters. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { isErrorLine } from '../../src/tools/result/errorLines';
import { describeScreen } from '../../src/tools/result/screenChanges';
import { startEngine } from '../support/engine.mjs';
import { GATE, release } from '../support/gate.mjs';
import { testWith } from '../support/programs.mjs';
import { ALL_SHELLS, forEachShell } from '../support/shells.mjs';

const progress = (from, to) => `seq -f 'Compiling unit %g of the project' ${from} ${to}`;
const ERROR = String.raw`printf 'a.c:3:5: error: no such name\n    3 | use(name);\n'`;

describe('long output', () => {
  test("a failing build's error is given with its line number, and the object keeps head and tail", async () => {
    const engine = startEngine();
    const result = await engine.run(`${progress(1, 1500)}; ${ERROR}; ${progress(1501, 3000)}; false`);
    const [, number] = /^(\d+): a.c:3:5: error: no such name\n\d+: +3 \| use\(name\);$/m.exec(result.text);
    expect(result.text).toMatch(/unit 1 of[^]*unit 3000 of the project$/);
    expect([result.text.length < 2000, result.output.length > 7000, result.output.includes('error')]).toEqual([
      true,
      true,
      false,
    ]);
    expect((await engine.read(result.id, { fromLine: Number(number), limit: 1 })).lines[0].text).toContain(
      'no such name',
    );

    const [, first, last] = /\[lines (\d+)-(\d+) omitted: pty_read fromLine \1\]/.exec(result.text).map(Number);
    const left = await engine.read(result.id, { fromLine: first, limit: last - first + 1, maxBytes: 1e6 });
    const units = `${result.text}\n${left.text}`.match(/unit \d+/g);
    expect([units.length, new Set(units).size]).toEqual([3000, 3000]);
  });

  test('errors beyond the budget, and repeats, are counted', async () => {
    const many = await startEngine().run(`seq -f 'src/é%g.ts(1,1): error TS2304: Cannot find name' 3000; false`);
    const more = Number(/\[(\d+) more error lines/.exec(many.text)[1]);
    expect([many.text.match(/error TS/g).length + more, Buffer.byteLength(many.text) < 8000]).toEqual([3000, true]);
    const same = await startEngine().run(
      `${progress(1, 500)}; for n in 1 2 3; do echo 'error: same'; done; ${progress(1, 500)}; false`,
    );
    expect(same.text).toMatch(/\n\d+: error: same\n\[2 more error lines/);
  });

  test('a failure without a known error, and a success without any, keep their head and tail', async () => {
    for (const ending of ['false', 'true']) {
      const { text, output } = await startEngine().run(`${progress(1, 3000)}; ${ending}`);
      expect(text).toContain(output);
    }
  });

  test('a success keeps most of its head and tail, beside the errors that it hides', async () => {
    const { text } = await startEngine().run(`${progress(1, 1500)}; ${ERROR}; ${progress(1501, 3000)}`);
    expect(text).toMatch(/unit 50 of[^]*no such name[^]*unit 2950 of/);
  });

  test('a build that is still running gives a short tail and its errors so far, unless a size was asked for', async () => {
    const engine = startEngine();
    const command = `${progress(1, 100)}; ${ERROR}; ${progress(101, 200)}; sleep 600`;
    const poll = async (more) => {
      const { id } = await engine.spawn(command, { timeoutMs: 0 }, { session: 'starter' });
      await engine.poll(id, { until: 'unit 200 ' }, { session: 'starter' });
      return engine.poll(id, { timeoutMs: 0, ...more });
    };
    const { text, output } = await poll();
    expect(text).toMatch(/no such name[^]*unit 200 of the project$/);
    expect([text.length < 700, output.match(/unit/g).length]).toEqual([true, 200]);
    expect((await poll({ maxBytes: 9000 })).text.match(/unit/g)).toHaveLength(200);
  });

  test.each([
    'error[E0425]: cannot find value `x` in this scope',
    "src/a.ts:3:1 - error TS2304: Cannot find name 'x'.",
    'Program.cs(9,5): error CS0103: The name does not exist',
    "  12:5  error  'x' is not defined  no-undef",
    '[ERROR] Failed to execute goal',
    'FAILED tests/test_a.py::test_b - assert 1 == 2',
    '--- FAIL: TestCart (0.00s)',
    './main.go:8:2: undefined: x',
    ' FAIL  test/a.test.js > adds',
    "a.c:(.text+0x9): undefined reference to `f'",
    'make[2]: *** [Makefile:4: all] Error 1',
    'ValueError: bad value',
    'java.lang.NullPointerException',
    'Error: Cannot find module',
    "thread 'main' panicked at src/main.rs:2:5:",
    'npm error code ELIFECYCLE',
    'not ok 3 - adds',
    'fatal: not a git repository',
  ])('%s is an error', (line) => expect(isErrorLine(line)).toBe(true));

  test.each([
    'Compiling thiserror v1.0.40',
    'cc -Werror -DERROR=1 -c src/error.c',
    'Building src/ERROR.h',
    '  ✓ reports an error for bad input',
    'Tests run: 5, Failures: 0, Errors: 0',
    'a.c:3:5: warning: unused variable',
    'class ParseError extends Error {',
  ])('%s is none', (line) => expect(isErrorLine(line)).toBe(false));
});

test('pty_read gives the lines around each match, once each, and pages by match', async () => {
  const engine = startEngine();
  const { id } = await engine.spawn('seq', { args: ['100'] });
  const search = (more) => engine.read(id, { pattern: '^(1|50|52|100)$', context: 1, ...more });
  const { text, matches, lines } = await search();
  expect([matches, text.split('\n').slice(1).join('|')]).toEqual([
    4,
    '1: 1|2- 2|--|49- 49|50: 50|51- 51|52: 52|53- 53|--|99- 99|100: 100',
  ]);
  expect(lines.slice(0, 2)).toEqual([
    { number: 1, text: '1' },
    { number: 2, text: '2', isContext: true },
  ]);
  expect(await search({ offset: 1, limit: 1 })).toMatchObject({
    lines: [{ number: 49 }, { number: 50 }, { number: 51 }],
    nextOffset: 2,
  });
  expect((await search({ fromLine: 51, context: 0 })).lines.map(({ number }) => number)).toEqual([52, 100]);
  expect(JSON.stringify(await search({ context: 100, maxBytes: 600 })).length).toBeLessThan(600);
  await expect(engine.read(id, { context: 1 })).rejects.toThrow('context needs a pattern');
  await expect(engine.read(id, { fromLine: 1, offset: 0 })).rejects.toThrow('Leave one of them out');
});

describe('full screens', () => {
  const file = Array.from({ length: 99 }, (_, index) => `line ${index + 1} of a file with some text in it`).join('\n');

  testWith('vim')(
    'a key gives the rows that changed since this agent last saw the screen, and the cursor',
    async () => {
      const engine = startEngine({ files: { file } });
      const { id, text } = await engine.spawn('vim', { args: ['-u', 'NONE', 'file'] });
      expect(text).toContain('[screen]\nline 1 of');
      const edited = await engine.keys(id, ['jx']);
      expect(edited.text).toMatch(
        /\n\[changed rows only; cursor at row 2 col 1\]\n2\| ine 2 of a file with some text in it$/,
      );
      expect(edited.screen).toMatch(/^line 1 of.*\nine 2[^]*line 29/);
      expect((await engine.keys(id, ['C-e'])).text).toMatch(/\[rows 1-28 show what rows 2-29 did\]\n29\| line 30 of/);
      expect((await engine.poll(id, {}, { session: 'other' })).text).toContain('[screen]\nine 2 of');

      // What pty_screen showed is what the next changes are from.
      await engine.keys(id, ['x'], {}, { session: 'other' });
      expect((await engine.screen(id)).text).toMatch(/\nne 2 of[^]*line 30/);
      expect((await engine.keys(id, ['ii', 'Escape'])).text).toContain('\n1| ine 2 of');
    },
  );

  test('the changes, applied to the screen before, give the screen now', () => {
    const rows = fc.array(fc.constantFrom('', '', '~', 'a', 'b', 'some longer text '.repeat(5).trim()), {
      minLength: 12,
      maxLength: 12,
    });
    const snapshot = (lines) => ({
      text: lines.join('\n').trimEnd(),
      size: { cols: 99, rows: 12 },
      cursor: {},
      highlights: [],
    });
    let applied = 0;
    fc.assert(
      fc.property(rows, rows, fc.nat(11), fc.nat(11), (before, other, from, keep) => {
        const now = [...before.slice(0, keep), ...before.slice(from), ...other].slice(0, 12);
        const [heading, ...changes] = describeScreen(snapshot(now), snapshot(before)).split('\n');
        if (heading === '[screen]') return;
        applied++;
        const rebuilt = [...before];
        for (const change of changes) {
          const [first, last, source] = change.match(/\d+/g).map(Number);
          if (!change.startsWith('[')) rebuilt[first - 1] = change.replace(/^\d+\| ?/, '');
          else {
            for (let row = first; row <= last; row++) rebuilt[row - 1] = source ? before[source - 1 + row - first] : '';
          }
        }
        expect(rebuilt).toEqual(now);
      }),
      { seed: 12, numRuns: 500 },
    );
    expect(applied).toBeGreaterThan(300);
  });
});

forEachShell(ALL_SHELLS, (shell, test) => {
  test("a background job's line comes without the prompt that it was printed after", async () => {
    const engine = startEngine({ shell, files: { 'late.sh': 'until test -e go; do sleep 0.02; done; echo served' } });
    const { id } = await engine.run('sh -c "sh late.sh &"');
    await expect.poll(async () => (await engine.screen(id)).cursor.col).toBeGreaterThan(1);
    await engine.spawn('touch go');
    await expect.poll(async () => (await engine.read(id, { pattern: 'served' })).matches).toBe(1);
    expect((await engine.run('echo next', { id })).earlierOutput).toBe('served');
  });
});

test('a job that is killed gives a model its errors and its end, and a program all that was unread', async () => {
  const engine = startEngine();
  const job = "seq -f 'case %g passed' 150; echo 'error: no cart'; seq -f 'case %g passed' 151 300; sleep 600";
  const { id } = await engine.spawn(`${GATE}; ${job}`, { timeoutMs: 0 });
  release(engine);
  await expect.poll(async () => (await engine.read(id, { pattern: 'case 300' })).matches).toBe(1);
  const { text, output } = await engine.kill(id);
  expect(text).toMatch(/omitted: pty_read fromLine 1\]\n.*\n151: error: no cart\n[^]*case 300 passed$/);
  expect([text.length < 400, output.split('\n').length]).toEqual([true, 301]);
});
