/** Windows PowerShell draws its progress pane over the top rows, and puts them back before each line that it prints. */
import { expect, test } from 'vitest';
import { Screen } from '../../src/terminal/screen/screen';

const COLS = 30;
const OLD = ['PS> dir', 'first', '', 'third\tcolumn', 'PS> work'];
const PANE = (percent) => ['', ' Copying', `    [${percent}%]`];

/** As ConPTY passes on a write to the console's buffer: whole rows, between saving and restoring the cursor. */
const paint = (rows) =>
  `\x1b7${rows.map((text, index) => `\x1b[${index + 2};1H\x1b[46m${text.padEnd(COLS)}`).join('')}\x1b[m\x1b8`;
const RESTORE = paint(['first', '', 'third   column']);

/** The lines that a command gives, which is started below `OLD` and writes `bytes` in chunks of `size`. */
function linesOf(bytes, size) {
  const screen = new Screen({ size: { cols: COLS, rows: 12 }, retainedBytes: 1 << 20, theme: 'dark' });
  screen.write(Buffer.from(`${OLD.join('\r\n')}\r\n`));
  screen.seal();
  for (let at = 0; at < bytes.length; at += size) {
    screen.write(Buffer.from(bytes.slice(at, at + size)));
    screen.lines();
  }
  screen.seal();
  const lines = screen.lines();
  return Array.from({ length: lines.length }, (_, index) => lines.text(index)).slice(OLD.length);
}

test.each([1, 7, 10_000])('rows that a pane covers and puts back do not come again, in chunks of %i', (size) => {
  const step = (n) => `${paint(PANE(n))}${paint(PANE(n + 1))}${RESTORE}copied ${n}\r\n`;
  expect(linesOf(`start\r\n${step(10)}${step(20)}${paint(PANE(99))}${RESTORE}`, size)).toEqual([
    'start',
    'copied 10',
    'copied 20',
  ]);
});

test('a program that prints its answer over the same old answer is heard', () => {
  expect(linesOf('\x1b[2;1Hfirst\r\n', 100)).toEqual(['first']);
  expect(linesOf('\x1b[2;1Hbusy.\rfirst\r\n', 100)).toEqual(['first']);
});
