import { Unicode11Addon } from '@xterm/addon-unicode11';
import { Terminal } from '@xterm/headless';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createCodec } from '../../src/terminal/screen/codec';
import { excerpt } from '../../src/terminal/read/excerpt';
import { findOverdrawn } from '../../src/terminal/screen/overdrawn';
import { asciiText } from '../../src/terminal/screen/quickCells';
import { Screen } from '../../src/terminal/screen/screen';
import { Xterm } from '../../src/terminal/screen/xterm';
import { screenText } from '../../src/terminal/screen/screenText';
import { ReadCursor } from '../../src/terminal/read/readCursor';

const seeded = (numRuns) => ({ seed: 20261220, numRuns });
const newScreen = (cols = 20, rows = 5) => new Screen({ size: { cols, rows }, retainedBytes: 1 << 26, theme: 'dark' });

function allLines(screen) {
  const lines = screen.lines();
  return Array.from({ length: lines.length }, (_, index) => lines.text(index));
}

/** Writes `data` in chunks whose sizes go round `sizes`, calling `between` after each. */
function feed(screen, data, sizes, between = () => {}) {
  const codec = createCodec();
  for (let at = 0, turn = 0; at < data.length; turn++) {
    // As a backend may, this overwrites the chunk afterwards.
    const chunk = Buffer.from(data.subarray(at, (at += sizes[turn % sizes.length])));
    screen.write(codec.decode(chunk));
    chunk.fill('!');
    between(turn);
  }
  return screen;
}

const word = fc.constantFrom('a', 'word ', '  ', '\t', '漢字', '🎉', 'e\u0301', 'x'.repeat(19), '0123456789'.repeat(5));
const colour = fc.constantFrom('\x1b[31m', '\x1b[0m', '\x1b[m', '\x1b[1;38;5;200m', '\x1b[44m', '\x1b[K');
const control = fc.constantFrom(
  ...[
    '\r\n',
    '\r\n',
    '\r\n',
    '\r',
    '\n',
    '\b',
    '\x07',
    '\x1b[A',
    '\x1b[2A',
    '\x1b[3C',
    '\x1b[2K',
    '\x1b[J',
    '\x1b[H',
    '\x1b[2J',
  ],
  ...[
    '\x1b[S',
    '\x1b[?1049h',
    '\x1b[?1049l',
    '\x1b]0;title\x07',
    '\x1b[2;4r',
    '\x1b[r',
    '\x1bc',
    '\x1b[L',
    '\x1b[P',
    '\x1bM',
  ],
);
const bytes = fc.oneof(
  { weight: 20, arbitrary: fc.oneof(word, colour, control).map((text) => Buffer.from(text)) },
  { weight: 1, arbitrary: fc.uint8Array({ maxLength: 3 }) },
);
const sizes = (max) => fc.array(fc.integer({ min: 1, max }), { minLength: 1, maxLength: 8 });
const plainLine = fc.array(fc.oneof(word, colour), { maxLength: 6 }).map((parts) => parts.join(''));
const withoutColours = (line) => line.replace(/\x1b\[[\d;]*[mK]/g, '');

test('chunk boundaries never change the transcript or the screen', () => {
  fc.assert(
    fc.property(fc.array(bytes, { maxLength: 120, size: 'max' }), sizes(9), (parts, chunkSizes) => {
      const data = Buffer.concat(parts);
      const [whole, chunked] = [feed(newScreen(), data, [Infinity]), feed(newScreen(), data, chunkSizes)];
      expect([allLines(chunked), chunked.text()]).toEqual([allLines(whole), whole.text()]);
    }),
    seeded(1000),
  );
});

test('a flood that goes round the emulator leaves the same transcript and picture as one that goes through it', () => {
  fc.assert(
    fc.property(
      fc.array(plainLine, { minLength: 1, maxLength: 12 }),
      fc.array(bytes, { maxLength: 8 }),
      fc.constantFrom(300, 1500, 70_000),
      (lines, before, chunkSize) => {
        const flood = Array.from({ length: 1500 }, (_, index) => `${index}${lines[index % lines.length]}\r\n`).join('');
        const data = Buffer.concat([...before, Buffer.from(`${flood}tail`)]);
        const [round, through] = [feed(newScreen(), data, [chunkSize]), feed(newScreen(), data, [100])];
        expect(allLines(round)).toEqual(allLines(through));
        expect(round.serializer().whole()).toEqual(through.serializer().whole());
      },
    ),
    seeded(40),
  );
});

const oddControl = fc.constantFrom(
  ...['\x1b[4h', '\x1b[4l', '\x1b[?7l', '\x1b[?7h', '\x1b(0', '\x1b(B', '\x1b[4:3m', '\x1b[1"q', '\x1b[?K', '\x1b[1K'],
  ...[
    '\x1b[1;3H\x1b[1J',
    '\x1b[3b',
    '\x1b[2X',
    '\x1b[D',
    '\x1b[20G',
    '\u0301',
    '\x1b]8;;file:///a\x07',
    '\x1b]8;;\x07',
  ],
);

test("the quick ways to print, erase and read a row give xterm.js's own cells", () => {
  const rowsOf = ({ _core: { buffer } }) => Array.from({ length: buffer.lines.length }, (_, y) => buffer.lines.get(y));
  const stateOf = (terminal) => ({
    cursor: [terminal.buffer.active.cursorX, terminal.buffer.active.cursorY],
    rows: rowsOf(terminal).map((row) => [row.isWrapped, row._data.join(), row._combined, row._extendedAttrs]),
  });
  fc.assert(
    fc.property(fc.array(fc.oneof(word, colour, control, oddControl), { maxLength: 60, size: 'max' }), (parts) => {
      const size = { cols: 20, rows: 5 };
      const [quick, own] = [new Xterm(size), new Terminal({ ...size, allowProposedApi: true, logLevel: 'off' })];
      own.loadAddon(new Unicode11Addon());
      own.unicode.activeVersion = '11';
      quick.parseNow(Buffer.from(parts.join('')));
      own._core._inputHandler.parse(parts.join(''));
      expect(JSON.stringify(stateOf(quick))).toBe(JSON.stringify(stateOf(own)));
      for (const row of rowsOf(own)) {
        for (const col of [0, 3]) expect([undefined, row.translateToString(true, col)]).toContain(asciiText(row, col));
      }
    }),
    seeded(300),
  );
});

test('erasing above from the bottom right corner empties the screen', () => {
  expect(feed(newScreen(), Buffer.from('\x1b[?1049htext\x1b[99;99H\x1b[1Jx'), [Infinity]).text().trim()).toBe('x');
});

const WAYS_BACK = [
  ...['\r', '\r\x1b[K', '\x1b[K\r', '\x1b[2K\r', '\x1b[2K\x1b[1G', '\r\n\x1b[A', '\x1b[A\r\n\r\x1b[K'],
  '\r\n\x1b[2K\x1b[1A\x1b[2K\x1b[G',
];

test.each(WAYS_BACK)('of a status line that returns by %j, all but three drawings are skipped', (way) => {
  const drawings = Array.from({ length: 10 }, (_, step) => `\x1b[32mstep ${step}${way}`);
  const { length } = drawings[0];
  expect(findOverdrawn(Buffer.from(drawings.join('')), 20)).toMatchObject([{ start: length, end: 8 * length }]);
});

test('a status line whose drawings are skipped leaves the same transcript and picture as one drawn in full', () => {
  const piece = fc.constantFrom('\r', '\n', '\x1b[A', '\x1b[K', '\x1b[2K', '\x1b[1K', '\x1b[G');
  const way = fc.oneof(
    fc.constantFrom(...WAYS_BACK),
    fc.array(piece, { minLength: 1, maxLength: 5 }).map((parts) => parts.join('')),
  );
  const part = fc.constantFrom('a', 'step 12', ' ', '漢', 'é', '\u0301', '\u0085', '\x1b[44m', '\x1b[1m', '\x1b[0m');
  const text = fc.array(fc.oneof({ weight: 12, arbitrary: part }, word), { minLength: 1, maxLength: 3 });
  const series = fc
    .tuple(fc.array(fc.oneof(control, oddControl, word), { maxLength: 3 }), way, fc.array(text, { minLength: 4 }))
    .map(([before, back, texts]) => before.join('') + texts.map((parts) => parts.join('')).join(back));
  let skipped = 0;
  fc.assert(
    fc.property(fc.array(series, { minLength: 3, maxLength: 5 }), fc.constantFrom(1, 2, 5), (parts, rows) => {
      const data = Buffer.from(parts.join('').padStart(256, '\r'));
      skipped += findOverdrawn(data, 20).length;
      const [quick, full] = [feed(newScreen(20, rows), data, [Infinity]), feed(newScreen(20, rows), data, [100])];
      expect([allLines(quick), quick.serializer().whole()]).toEqual([allLines(full), full.serializer().whole()]);
    }),
    seeded(400),
  );
  expect(skipped).toBeGreaterThan(200);
});

test('successive reads deliver each line exactly once, wherever they fall and whatever the width becomes', () => {
  const size = fc.record({ cols: fc.integer({ min: 4, max: 60 }), rows: fc.integer({ min: 1, max: 12 }) });
  fc.assert(
    fc.property(
      fc.array(plainLine, { maxLength: 40, size: 'max' }),
      sizes(90),
      fc.array(fc.option(size), { minLength: 1 }),
      (lines, chunkSizes, resizes) => {
        const screen = newScreen();
        const unread = new ReadCursor(screen);
        let delivered = '';
        feed(screen, Buffer.from(lines.map((line) => `${line}\r\n`).join('')), chunkSizes, (turn) => {
          const now = screen.lines();
          delivered += excerpt(unread, now, now.length, 1 << 20, String).text;
          unread.advance(now, now.length);
          if (resizes[turn % resizes.length]) screen.resize(resizes[turn % resizes.length]);
        });
        expect(delivered).toBe(lines.map((line) => `${withoutColours(line)}\n`).join(''));
      },
    ),
    seeded(500),
  );
});

test('a picture redraws the same screen on another terminal', () => {
  fc.assert(
    fc.property(
      fc.array(fc.oneof(word, colour, fc.constantFrom('\r\n', '\x1b[2;3H', '\x1b[?1049h')), { maxLength: 40 }),
      (parts) => {
        const screen = feed(newScreen(), Buffer.from(parts.join('')), [Infinity]);
        const other = new Xterm(screen.size);
        other.parseNow(screen.serializer().frame(screen.size));
        expect(screenText(other)).toBe(screen.text());
      },
    ),
    seeded(300),
  );
});

test("a flood's last lines can be shown without the emulator", () => {
  const flood = Array.from({ length: 500 }, (_, index) => `\x1b[32m${index}\r\n`).join('');
  const screen = feed(newScreen(), Buffer.from(flood), [300]);
  expect([screen.floodTail(2), screen.floodTail(500)]).toEqual(['\x1b[32m498\r\n\x1b[32m499\r\n', undefined]);
});

test('a frame for a smaller view is cropped around the cursor, and never wraps', () => {
  const screen = feed(newScreen(12, 4), Buffer.from('\x1b[?1049h0123456789ab\x1b[4Habcdefghij'), [Infinity]);
  const view = new Xterm({ cols: 5, rows: 2 });
  view.parseNow(screen.serializer().frame({ cols: 5, rows: 2 }));
  expect(screenText(view)).toBe('\nghij');
});

test('text that is written above sealed lines is not lost, and the sealed lines are not repeated', () => {
  const screen = feed(newScreen(), Buffer.from('one\r\ntwo\r\n'), [Infinity]);
  screen.seal();
  screen.write(Buffer.from('three\r\n\x1b[H\x1b[2Ktop'));
  expect(allLines(screen)).toEqual(['one', 'two', 'three', 'top']);
});

test('a cursor on a sealed row that was erased is not in the line above it', () => {
  const screen = feed(newScreen(), Buffer.from('one\r\ntwo\r\n'), [Infinity]);
  screen.seal();
  screen.write(Buffer.from('\x1b[2A\x1b[Jjob\r\n'));
  expect(screen.live()).toMatchObject({ lines: ['job'], open: false });
  const { cursorLine } = screen;
  screen.write(Buffer.from('$ '));
  expect(allLines(screen)).toEqual(['one', 'two', 'job', '$ ']);
  expect(cursorLine).toBe(3);
});

test.each([
  ['\x1b[6n', '\x1b[1;1R'],
  ['\x1b[c', '\x1b[?1;2c'],
  ['\x1b]11;?\x07', '\x1b]11;rgb:1818/1818/1818\x1b\\'],
  ['\x1b]12;?\x07', '\x1b]12;rgb:cccc/cccc/cccc\x1b\\'],
  ['\x1b]4;1;?\x07', '\x1b]4;1;rgb:cdcd/3131/3131\x1b\\'],
  ['\x1b]4;3;red;196;?;999;?\x1b\\', '\x1b]4;196;rgb:ffff/0000/0000\x1b\\'],
])('the query %j gets one answer', (query, answer) => {
  const screen = newScreen();
  const replies = [];
  screen.on('reply', (text) => replies.push(text)).write(Buffer.from(query));
  expect(replies).toEqual([answer]);
});
