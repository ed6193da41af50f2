import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createCodec } from '../../src/terminal/screen/codec';
import { excerpt } from '../../src/terminal/read/excerpt';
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
    screen.write(codec.decode(data.subarray(at, (at += sizes[turn % sizes.length]))));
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
      (lines, before) => {
        const flood = Array.from({ length: 1500 }, (_, index) => `${index}${lines[index % lines.length]}\r\n`).join('');
        const data = Buffer.concat([...before, Buffer.from(`${flood}tail`)]);
        const [round, through] = [feed(newScreen(), data, [1500]), feed(newScreen(), data, [100])];
        expect(allLines(round)).toEqual(allLines(through));
        expect(round.serializer().whole()).toEqual(through.serializer().whole());
      },
    ),
    seeded(40),
  );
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
