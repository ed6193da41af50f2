/** ht's protocol on standard input and output. */
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MarkFilter } from '../../src/headless/markFilter';
import { runCli } from '../support/cli.mjs';
import { dataOf, emulate, outputOf, startCli, textOf } from '../support/headless.mjs';
import { isRunning } from '../support/processes.mjs';
import { CLI } from '../support/product.mjs';
import { testWith } from '../support/programs.mjs';
import { newUser } from '../support/server.mjs';

const ALL = ['--subscribe', 'init,output,resize,snapshot,state,exit'];
const headless = (...args) => startCli(['headless', ...args]);
const lastState = (ht) => dataOf(ht.events, 'state').at(-1);

test('by default it runs bash at 120 by 40, prints nothing unasked, and getView needs no subscription', async () => {
  const ht = headless();
  ht.send({ type: 'input', payload: 'echo "$0 $(stty size) $TERM"\r' });
  await expect.poll(ht.view).toMatch(/bash 40 120 xterm-256color +$/m);
  expect((await ht.view()).split('\n').map(({ length }) => length)).toEqual(Array(40).fill(120));
  expect(ht.events.filter((event) => !('view' in event))).toEqual([]);
});

test('a session has each event, in order, and the output has none of our marks', async () => {
  const ht = headless('--size', '60x10', ...ALL);
  await expect.poll(() => lastState(ht)).toEqual({ state: 'idle' });
  expect(ht.events[0]).toEqual({
    type: 'init',
    data: { cols: 60, rows: 10, pid: expect.any(Number), seq: expect.any(String), text: expect.any(String) },
  });
  ht.send({ type: 'resize', cols: 50, rows: 8 });
  ht.keys('echo "$$ $(stty size)"; (exit 3)', 'Enter');
  await expect.poll(() => lastState(ht)).toEqual({ state: 'idle', exitCode: 3 });
  expect(dataOf(ht.events, 'resize')).toEqual([{ cols: 50, rows: 8 }]);
  expect(outputOf(ht.events)).toContain(`${ht.events[0].data.pid} 8 50\r\n`);
  expect(await ht.snapshot()).toMatchObject({ cols: 50, rows: 8, text: expect.stringContaining(' 8 50 ') });

  ht.keys('read -s -p "Password: " word', 'Enter');
  await expect.poll(() => lastState(ht).state).toBe('secret');
  ht.keys('^c');
  await expect.poll(() => lastState(ht)).toEqual({ state: 'idle', exitCode: 130 });
  ht.keys('exit 7', 'Enter');
  expect(await ht.closed).toBe(0);
  expect(ht.events.slice(-2)).toEqual([
    { type: 'state', data: { state: 'exited' } },
    { type: 'exit', data: { exitCode: 7 } },
  ]);
  expect(outputOf(ht.events)).not.toContain('633;');
});

testWith('python3')('each line to a REPL is followed by its answer, and then by waiting', async () => {
  const ht = headless('--subscribe', 'stdout,state', '--', 'python3', '-q');
  await expect.poll(() => lastState(ht)?.state).toBe('waiting');
  for (let step = 1; step <= 20; step++) {
    const from = ht.events.length;
    ht.keys(`${step} * 1001`, 'Enter');
    await expect.poll(() => dataOf(ht.events.slice(from), 'state').at(-1)?.state).toBe('waiting');
    const waiting = ht.events.findIndex(({ data }, index) => index >= from && data.state === 'waiting');
    expect(outputOf(ht.events.slice(from, waiting))).toContain(`\n${step * 1001}\r\n>>> `);
  }
});

test("keys have ht's bytes, also in application mode, and any other word is text", async () => {
  const keys = {
    ...{ Enter: '\r', Space: ' ', Escape: '\x1b', '^[': '\x1b', Tab: '\t', Backspace: '\x7f', 'C-Space': '\0' },
    ...{ '^c': '\x03', 'C-Z': '\x1a', 'C-\\': '\x1c', 'C-/': '\x1e', 'C--': '\x1f', 'A-X': '\x1bX', 'A-😀': '\x1b😀' },
    ...{ Up: '\x1bOA', End: '\x1bOF', 'S-A-Up': '\x1b[1;4A', 'C-S-Left': '\x1b[1;6D', 'A-Home': '\x1b[1;3H' },
    ...{ F1: '\x1bOP', 'S-F6': '\x1b[17;2~', 'C-F3': '\x1b[1;5R', PageDown: '\x1b[6~', 'C-PageUp': '\x1b[5;5~' },
    ...Object.fromEntries(['end', 'Delete', 'C-x C-c', 'Ctrl+C', 'S-a', 'F13', 'é', ''].map((text) => [text, text])),
  };
  // To the panel this would be a terminal's answer, and be dropped.
  const raw = '\x1b[?1;2c';
  const expected = Object.values(keys).join('') + raw;
  const ht = headless(...ALL, `stty raw -echo; printf '\\033[?1hready'; head -c ${Buffer.byteLength(expected)} > got`);
  await expect.poll(() => outputOf(ht.events)).toContain('ready');
  ht.keys(...Object.keys(keys));
  ht.send({ type: 'input', payload: raw });
  await ht.closed;
  expect(readFileSync(join(ht.user.cwd, 'got'), 'utf8')).toBe(expected);
});

test('a malformed line is named on standard error, and ends nothing', async () => {
  const ht = headless('--subscribe=snapshot,resize', 'cat');
  const lines = [
    ['{"type":', 'not JSON'],
    ['null', 'one of sendKeys, input'],
    ['{"type":"constructor"}', 'one of sendKeys, input'],
    ['{"type":"input"}', '"payload"'],
    ['{"type":"sendKeys","keys":["a",1]}', '"keys.1"'],
    ['{"type":"resize","cols":0,"rows":5}', '"cols"'],
    ['{"type":"resize","cols":80,"rows":1e9}', '"rows"'],
  ];
  for (const [line] of lines) ht.send(line);
  ht.send('\r');
  ht.send('\ufeff{"type":"input","payload":"alive","extra":1}\r');
  await expect.poll(async () => (await ht.snapshot()).text).toMatch(/^alive {115}\n/);
  expect(ht.stderr().trim().split('\n')).toEqual(
    lines.map(([, cause], index) => expect.stringMatching(new RegExp(`line ${index + 1} .*${cause}`))),
  );
  expect(dataOf(ht.events, 'resize')).toEqual([]);
});

test.each([
  [['--size', '80'], '--size takes columns and rows'],
  [['--size', '0x0'], 'from 2x1 to 1000x500'],
  [['--subscribe', 'init,outptu'], 'Unknown event "outptu"'],
  [['--listen', '99999'], '--listen takes a port'],
  [['--listen', '192.0.2.1:80', '--no-token'], 'only on loopback'],
  [['-l', '--allow-origin', 'localhost'], '--allow-origin takes a URL'],
  [['vim', '-u', 'NONE'], 'put -- before it'],
])('%j is refused, and starts nothing', async (args, message) => {
  const user = newUser();
  const { status, stderr } = await runCli(['headless', 'touch started;', ...args], user);
  expect([status > 0, stderr]).toEqual([true, expect.stringContaining(message)]);
  expect(() => readFileSync(join(user.cwd, 'started'))).toThrow('ENOENT');
});

test('all output of a program that ends at once arrives, before its exit', async () => {
  const ht = headless('--subscribe', 'output,exit', 'seq 200000; printf é; kill -TERM $$');
  await ht.closed;
  expect(outputOf(ht.events)).toBe(`${Array.from({ length: 200_000 }, (_, index) => `${index + 1}\r\n`).join('')}é`);
  expect(ht.events.at(-1)).toEqual({ type: 'exit', data: { signal: 'SIGTERM' } });
});

test.each([
  ['closing its input', (child) => child.stdin.end()],
  ['SIGTERM', (child) => child.kill()],
])('%s ends the program and all that it started', async (_, end) => {
  const ht = headless(...ALL, 'trap "" HUP; sleep 600 & echo "pid $! up"; wait');
  await expect.poll(() => outputOf(ht.events)).toContain(' up');
  end(ht.child);
  expect(await ht.closed).toBe(0);
  expect(isRunning(Number(/pid (\d+)/.exec(outputOf(ht.events))[1]))).toBe(false);
  expect(ht.events.at(-1).type).toBe('exit');
});

test('a program that reads no input holds up no snapshot', async () => {
  const ht = headless(...ALL, 'stty raw -echo; printf deaf; sleep 600');
  await expect.poll(() => outputOf(ht.events)).toContain('deaf');
  ht.send({ type: 'input', payload: 'x'.repeat(1_000_000) });
  expect((await ht.snapshot()).text).toMatch(/^deaf /);
});

test('a link named ht takes the same arguments', async () => {
  const user = newUser();
  symlinkSync(CLI, join(user.root, 'ht'));
  const ht = startCli(['--size', '20x2', 'stty', 'size;', 'cat'], { user, cli: join(user.root, 'ht') });
  await expect.poll(ht.view).toBe(`${'2 20'.padEnd(20)}\n${' '.repeat(20)}`);
});

testWith('vim')("a snapshot's seq rebuilds vim's screen, and the output after it brings back the shell's", async () => {
  const ht = headless('--size', '60x12', ...ALL);
  ht.keys('echo before; vim -u NONE -N -c "syntax on" a.sh', 'Enter');
  await expect.poll(ht.view).toContain('"a.sh" [New]');
  ht.keys('i', 'echo "漢字" # note');
  await expect.poll(ht.view).toContain('# note');
  const snapshot = await ht.snapshot();
  expect(textOf(await emulate(snapshot, snapshot.seq))).toBe(snapshot.text);

  ht.keys('Escape', ':q!', 'Enter');
  await expect.poll(() => lastState(ht)).toEqual({ state: 'idle', exitCode: 0 });
  const { text } = await ht.snapshot();
  const isSnapshot = ({ type }) => type === 'snapshot';
  const since = ht.events.slice(ht.events.findIndex(isSnapshot), ht.events.findLastIndex(isSnapshot));
  expect(text).toMatch(/^before +$/m);
  expect(textOf(await emulate(snapshot, snapshot.seq + outputOf(since)))).toBe(text);
});

test('a mark is taken out wherever the chunks end, and nothing else is', () => {
  const stream = 'a\x1b[1m\x1b]633;A;123\x07b\x1b]0;title\x07\x1b]633;B;123\x1b\\\x1b]63c\x1b';
  for (let size = 1; size <= stream.length; size++) {
    const filter = new MarkFilter();
    const chunks = stream.match(new RegExp(`[^]{1,${size}}`, 'g'));
    expect(chunks.map((chunk) => filter.write(chunk)).join('') + filter.end()).toBe(
      'a\x1b[1mb\x1b]0;title\x07\x1b]63c\x1b',
    );
  }
});
