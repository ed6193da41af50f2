import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { Screen } from '../../src/terminal/screen/screen';
import { integrationFor } from '../../src/terminal/shell/integrations';
import { formatMark, parseMark } from '../../src/terminal/shell/marks';
import { Shell } from '../../src/terminal/shell/shell';
import { ShellFolder } from '../../src/terminal/shell/shellFolder';
import { ShellStack } from '../../src/terminal/shell/shellStack';
import { scratchFolder } from '../support/scratch.mjs';

const body = fc.oneof(
  fc.constantFrom(
    'A',
    'A;1',
    'B',
    'C',
    'D',
    'D;0',
    'D;130',
    'D;',
    'D;x',
    'G',
    'P;Run',
    'P;OutputEnd',
    'P;Cwd=/a\\x3bb',
    'P;Announces',
  ),
  fc.string({ unit: 'binary' }),
);

function followed(folder) {
  const screen = new Screen({ size: { cols: 20, rows: 4 }, retainedBytes: 1 << 20, theme: 'dark' });
  const events = [];
  const record = (name) => (value) => events.push([name, value]);
  const shell = new Shell(
    folder,
    screen,
    Object.fromEntries(
      ['phase', 'started', 'finished', 'promptLine', 'triggerLines', 'earlierOutput', 'note'].map((name) => [
        name,
        record(name),
      ]),
    ),
  );
  new ShellStack(screen, record('left')).push(shell);
  return { screen, shell, events };
}

function newFolder() {
  const folder = new ShellFolder(integrationFor('bash'), scratchFolder());
  onTestFinished(() => folder.close());
  return folder;
}

test('marks carry an exit code and a directory', () => {
  expect(parseMark('D;130;n', 'n')).toEqual({ kind: 'finish', exitCode: 130 });
  expect(parseMark('D;n', 'n')).toEqual({ kind: 'finish', exitCode: undefined });
  expect(parseMark('P;Cwd=/a\\x3bb\\x5cx3b;n', 'n')).toEqual({ kind: 'directory', path: '/a;b\\x3b' });
});

test('no mark without the nonce has any effect', () => {
  const folder = newFolder();
  fc.assert(
    fc.property(
      fc.array(fc.tuple(body, fc.constantFrom('', 'x', folder.nonce.slice(1), `${folder.nonce}0`))),
      (marks) => {
        const { screen, events } = followed(folder);
        screen.write(Buffer.from(marks.map(([text, nonce]) => formatMark(text, nonce)).join('')));
        expect(events).toEqual([]);
      },
    ),
    { seed: 5, numRuns: 1000 },
  );
});

test('after marks in any order, an ordinary command is followed to its exit code', () => {
  const folder = newFolder();
  const mark = (text) => formatMark(text, folder.nonce);
  fc.assert(
    fc.property(
      fc.array(fc.oneof(body.map(mark), fc.constantFrom('text', '\r\n', '\x1b[2J', '\x1b[A')), { maxLength: 30 }),
      (noise) => {
        const { screen, shell, events } = followed(folder);
        screen.write(Buffer.from(`${noise.join('')}\r\n${mark('D;0')}${mark('A')}$ ${mark('B')}`));
        expect(shell.phase).toBe('editing');
        screen.write(Buffer.from(`ls\r\n${mark('C')}out\r\n${mark('D;42')}`));
        expect(events.findLast(([name]) => name === 'finished')).toEqual(['finished', 42]);
      },
    ),
    { seed: 5, numRuns: 1000 },
  );
});
