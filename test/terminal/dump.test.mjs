import fc from 'fast-check';
import { expect, test } from 'vitest';
import { styleOf } from '../../src/terminal/screen/cellStyle';
import { Screen } from '../../src/terminal/screen/screen';
import { emulate, textOf } from '../support/headless.mjs';

const SIZE = { cols: 12, rows: 5 };

const small = fc.integer({ min: 1, max: 6 });
const csi = (...parts) => fc.tuple(...parts).map((values) => `\x1b[${values.join('')}`);
const one = fc.constantFrom;

const piece = fc.oneof(
  {
    weight: 4,
    arbitrary: one('a', 'word ', 'a longer line of text', '漢', '😀', 'e\u0301', 'lqk', '\r\n', '\n', '\r'),
  },
  csi(one(0, 1, 2, 3, 4, 5, 7, 8, 9, 53, 31, 44, 95, 102, '38;5;200', '48;2;1;2;3'), one('m')),
  csi(small, one(';'), fc.integer({ min: 1, max: 12 }), one('H')),
  csi(small, one('A', 'B', 'C', 'L', 'M', 'S', 'T')),
  one('\x1b[K', '\x1b[J', '\x1b[2J', '\x1b[2;4r', '\x1b[r', '\x1b7', '\x1b8', '\x1bM', '\x1b(0', '\x1b(B'),
  csi(one('?'), one(1, 25, 1002, 1049, 2004), one('h', 'l')),
);

function stateOf(xterm) {
  const { active } = xterm.buffer;
  const cells = Array.from({ length: SIZE.rows * SIZE.cols }, (_, at) =>
    active.getLine(active.baseY + Math.floor(at / SIZE.cols)).getCell(at % SIZE.cols),
  );
  const styles = cells.map((cell) => (cell.getWidth() === 0 ? '' : styleOf(cell))).join('');
  return { text: textOf(xterm), styles, cursor: [active.cursorX, active.cursorY], type: active.type, ...xterm.modes };
}

test("a dump's sequences put a blank emulator into the same state, from which further output has the same effect", async () => {
  const after = 'next\r\n\n\n\n\nline\x1b[?1049l\x1b(B!';
  const property = fc.asyncProperty(fc.array(piece, { maxLength: 25, size: 'max' }), async (pieces) => {
    const screen = new Screen({ size: SIZE, retainedBytes: 1e6, theme: 'dark' });
    screen.write(Buffer.from(pieces.join('')));
    const { text, sequences } = screen.dump();
    const pair = await Promise.all([emulate(SIZE, pieces.join('')), emulate(SIZE, sequences)]);
    expect(stateOf(pair[1])).toEqual({ ...stateOf(pair[0]), text });
    expect(stateOf(pair[0]).text).toBe(text);
    await Promise.all(pair.map((xterm) => new Promise((resolve) => xterm.write(after, resolve))));
    expect(stateOf(pair[1])).toEqual(stateOf(pair[0]));
  });
  await fc.assert(property, { seed: 15, numRuns: 600 });
});
