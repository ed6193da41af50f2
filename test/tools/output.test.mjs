import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/tools/settings';
import { startEngine } from '../support/engine.mjs';
import { GATE, release } from '../support/gate.mjs';
import { ALL_SHELLS, forEachShell } from '../support/shells.mjs';

const node = (engine, script, more) =>
  engine.spawn(process.execPath, { args: ['-e', script], waitFor: 'exit', ...more });

test('20 KB before an instant exit is complete, 200 times', async () => {
  const engine = startEngine();
  const text = randomBytes(10_000).toString('hex');
  for (let round = 0; round < 200; round++) {
    const { output, exitCode } = await engine.spawn('/bin/echo', { args: [text], maxBytes: 30_000 });
    expect({ round, length: output.length, same: output === text, exitCode }).toEqual({
      round,
      length: 20_000,
      same: true,
      exitCode: 0,
    });
  }
});

test('a poll after the exit has the output and the exit code', async () => {
  const engine = startEngine();
  const { id } = await engine.spawn(`${GATE}; echo last words; exit 9`, { timeoutMs: 0 });
  release(engine);
  await expect.poll(async () => (await engine.list()).terminals[0]).toMatchObject({ state: 'exited', unreadLines: 1 });
  expect(await engine.poll(id)).toMatchObject({ state: 'exited', exitCode: 9, output: 'last words' });
  expect(await engine.poll(id)).toMatchObject({ exitCode: 9, output: '' });
});

test('redrawn lines come in their last form only', async () => {
  const engine = startEngine();
  const oneLine = 'for (let n = 1000; n > 0; n--) process.stdout.write(`\\rleft ${n}`.padEnd(20)); console.log()';
  expect((await node(engine, oneLine)).output).toBe('left 1');
  for (const erase of ['\\x1b[2K', '\\x1b[J']) {
    const display = `for (let n = 0; n <= 300; n++) process.stdout.write((n ? '\\x1b[3A' : '') + ['a', 'b', 'c'].map((job) => '${erase}' + job + n + '\\n').join(''))`;
    expect((await node(engine, display)).output).toBe('a300\nb300\nc300');
  }
});

test('a line that was read and then redrawn comes again whole, and one that only grew comes as its rest', async () => {
  const engine = startEngine();
  const { id, output } = await engine.run(
    String.raw`stty -echo -icanon; printf 1; read -n1; printf '\r10'; read -n1; printf 0; read -n1`,
  );
  const step = async () => (await engine.keys(id, ['x'])).output;
  expect([output, await step(), await step()]).toEqual(['1', '10', '0']);
});

test.each([50, 133])('a long line with CJK and emoji stays one line through a resize to %i columns', async (cols) => {
  const engine = startEngine();
  const half = 'wide 漢字 and 🎉 e\u0301 '.repeat(15);
  const { id } = await engine.spawn(`stty -echo -icanon; printf %s '${half}'; read -n1; echo '${half}'`, {
    cols: 80,
    rows: 24,
  });
  await engine.screen(id, { cols });
  await engine.keys(id, ['x']);
  expect((await engine.read(id)).lines).toEqual([{ number: 1, text: half + half }]);
});

forEachShell(ALL_SHELLS, (shell, test) => {
  test('tabs, blank lines and trailing spaces come as they are in the file', async () => {
    const file = `all:\n\tcc -o a a.c\t# why\n\n\t\n  kept  \n${'col\t'.repeat(40)}end`;
    expect((await startEngine({ shell, files: { Makefile: `${file}\n` } }).run('cat Makefile')).output).toBe(file);
  });

  test('output with no final newline, or before a clear, is neither lost nor repeated', async () => {
    const engine = startEngine({ shell });
    const first = await engine.run('printf abc');
    expect(first.output).toBe('abc');
    expect((await engine.run('echo before; clear; echo after')).text).toBe(
      `${first.id} idle, exit code 0\nbefore\nafter`,
    );
    expect((await engine.read(first.id, { pattern: '^(abc|before|after)$' })).matches).toBe(3);
    expect((await engine.poll(first.id)).output).toBe('');
  });

  test('a printed binary gives a bounded result and leaves the shell usable', async () => {
    const engine = startEngine({ shell });
    const [noise] = fc.sample(fc.uint8Array({ minLength: 300_000, maxLength: 300_000 }), {
      seed: 7,
      numRuns: 1,
      unbiased: true,
    });
    writeFileSync(
      join(engine.cwd, 'noise'),
      Buffer.concat([noise, Buffer.from('\x1b[c\x1b[6n\x1b[5;9r\x1b(0\x1b[?7l\x1b[?1049h\x1bP')]),
    );
    const result = await engine.run('cat noise');
    expect(result.exitCode).toBe(0);
    expect(Buffer.byteLength(result.text)).toBeLessThan(8000);
    expect(await engine.run('echo usable', { id: result.id })).toMatchObject({ exitCode: 0, output: 'usable' });
  });
});

test('UTF-8 survives arriving byte by byte, and invalid bytes become replacement characters', async () => {
  const engine = startEngine();
  const script = `(async () => { for (const byte of Buffer.concat([Buffer.from('é漢🎉'), Buffer.of(0xff, 0x41, 0xe6)])) {
    fs.writeSync(1, Buffer.of(byte)); await new Promise((go) => setTimeout(go, 3)); } })()`;
  expect((await node(engine, script)).output).toBe('é漢🎉\ufffdA\ufffd');
});

test.each([
  ['gbk', '中文', 'd6 d0 ce c4'],
  ['cp1252', 'é€', 'e9 80'],
])('%s is decoded and encoded', async (encoding, text, hex) => {
  const engine = startEngine();
  const { id } = await engine.spawn('head -n 1 | od -An -tx1', { encoding });
  await expect(engine.write(id, '🎉')).rejects.toThrow(`${encoding} has no "🎉"`);
  expect((await engine.write(id, text)).output.replace(/ +/g, ' ')).toBe(`${text}\n ${hex} 0a`);
});

test('a million lines give head and tail, and any line can be read or found', async () => {
  const engine = startEngine();
  const result = await engine.spawn('seq', { args: ['1', '1000000'] });
  const { id, omitted, omittedRange, output } = result;
  expect(Math.max(Buffer.byteLength(result.text), JSON.stringify(result).length)).toBeLessThan(8000);
  expect(output).toMatch(/^1\n2\n[^]*\n999999\n1000000$/);
  expect(output.split('\n').length - 1 + omitted).toBe(1_000_000);
  expect(output).toContain(`\n${omittedRange.offset}\n[lines ${omittedRange.offset + 1}-`);

  const numbered = (...numbers) => numbers.map((number) => ({ number, text: String(number) }));
  expect((await engine.read(id, { offset: 499_999, limit: 2 })).lines).toEqual(numbered(500_000, 500_001));
  expect((await engine.read(id, { offset: -3, limit: 1 })).lines).toEqual(numbered(999_998));
  expect((await engine.read(id, { limit: 2 })).lines).toEqual(numbered(999_999, 1_000_000));
  expect(await engine.read(id, { pattern: '^77777.$', offset: 1, limit: 2 })).toMatchObject({
    lines: numbered(777_771, 777_772),
    matches: 10,
    nextOffset: 3,
  });
  const page = await engine.read(id, { offset: 0, limit: 100_000 });
  expect(JSON.stringify(page).length).toBeLessThan(8000);
  expect(page.nextOffset).toBe(page.lines.length);
});

test.each([100, 500, 2000])(
  'a result stays within a maxBytes of %i, or 500, and still has head and tail',
  async (maxBytes) => {
    const result = await startEngine().run('seq 100000; read -s', { maxBytes });
    expect(result.output).toMatch(/^1\n[^]*omitted[^]*\n100000\n$/);
    expect(Math.max(result.text.length, JSON.stringify(result).length)).toBeLessThanOrEqual(Math.max(maxBytes, 500));
  },
);

test('reading leaves the unread output unread, and can ignore case', async () => {
  const engine = startEngine();
  const { id } = await engine.spawn(`${GATE}; echo Hello`, { timeoutMs: 0 });
  release(engine);
  await expect.poll(async () => (await engine.read(id, { pattern: 'hello', ignoreCase: true })).matches).toBe(1);
  expect((await engine.read(id, { pattern: 'hello' })).lines).toEqual([]);
  expect((await engine.poll(id)).output).toBe('Hello');
});

test('a line too long for a result is cut with a notice, and can be read in parts', async () => {
  const engine = startEngine();
  const text = randomBytes(10_000).toString('hex');
  const { id, output, omitted } = await engine.spawn('/bin/echo', { args: [text] });
  const [head, notice, tail] = output.split('\n');
  expect([text.startsWith(head), notice, text.endsWith(tail), omitted]).toEqual([
    true,
    '[part of line 1 omitted: pty_read fromLine 1]',
    true,
    1,
  ]);
  let whole = '';
  for (let column = 0; column !== undefined;) {
    const [line] = (await engine.read(id, { offset: 0, column })).lines;
    whole += line.text;
    column = line.nextColumn;
  }
  expect(whole).toBe(text);
});

test('one line of 50 MB gives a bounded result and leaves the shell usable', async () => {
  const engine = startEngine();
  const result = await engine.run("head -c 50000000 /dev/zero | tr '\\0' x; echo END", { timeoutMs: 100_000 });
  expect(result.exitCode).toBe(0);
  expect(result.output).toMatch(/^x+\n\[.*\]\nx*END$/);
  expect(Buffer.byteLength(result.text)).toBeLessThan(8000);
  expect(await engine.run('echo usable')).toMatchObject({ id: result.id, output: 'usable' });
});

test('past the retention limit the first and the newest lines stay, and the gap is reported', async () => {
  const engine = startEngine({ limits: { ...DEFAULT_LIMITS, retainedMegabytes: 1 } });
  const { id, droppedLines, totalLines, text } = await engine.spawn('seq', { args: ['1', '1000000'] });
  expect(totalLines).toBe(1_000_000);
  expect(droppedLines).toBeGreaterThan(800_000);
  expect(text).toContain(`${droppedLines} lines are past the retention limit`);
  expect((await engine.read(id, { pattern: '^(1|500000|1000000)$' })).lines.map(({ number }) => number)).toEqual([
    1, 1_000_000,
  ]);
  const [next] = (await engine.read(id, { offset: 500_000, limit: 1 })).lines;
  expect(next).toEqual({ number: next.number, text: String(next.number) });
  expect(next.number).toBeGreaterThan(droppedLines);
});

test('the total limit takes from the large transcripts and spares the small', async () => {
  const engine = startEngine({ limits: { ...DEFAULT_LIMITS, totalRetainedMegabytes: 4 } });
  const small = await engine.spawn('seq', { args: ['50000'] });
  for (let round = 0; round < 3; round++) await engine.spawn('seq', { args: ['500000'] });
  expect(engine.registry.all.reduce((sum, { terminal }) => sum + terminal.retainedBytes, 0)).toBeLessThanOrEqual(
    4 * 1024 * 1024,
  );
  expect(await engine.read(small.id)).not.toHaveProperty('droppedLines');
});

test('successive polls of a live program add up to what it printed', async () => {
  const engine = startEngine();
  const options = { waitFor: 'output', maxBytes: 10_000_000 };
  let result = await engine.spawn('seq', { args: ['200000'], ...options });
  let all = result.output;
  while (result.state !== 'exited') all += (result = await engine.poll(result.id, options)).output;
  expect(all.trimEnd() === Array.from({ length: 200_000 }, (_, index) => index + 1).join('\n')).toBe(true);
});
