import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyKeys, EMPTY_LINE } from '../../src/terminal/input/typedLine';
import { keyBytes, parseKey, parseKeys } from '../../src/terminal/input/keys';
import { readPanelInput } from '../../src/terminal/input/panelInput';

const bytesOf = (spelling) => keyBytes(parseKey(spelling), { enter: '\r', applicationCursorKeys: false });

test.each([
  ['\x03', ['C-c', '^c', '^C', 'Ctrl+C', 'ctrl-c', 'CONTROL+c', 'c-C']],
  ['\x1c', ['C-\\', 'Ctrl+\\', '^\\']],
  ['\0', ['C-Space', 'C-@', 'Ctrl+2']],
  ['\x1bx', ['A-x', 'M-x', 'Alt+X', 'meta-x']],
  ['\x1bX', ['M-S-x', 'Alt+Shift+x']],
  ['\x1b\x18', ['C-M-x']],
  ['\x1b-', ['M--', 'Alt+-']],
  ['\x1b[Z', ['S-Tab', 'Shift+Tab', 'BTab']],
  ['\x1b[1;6D', ['C-S-Left', 'Ctrl+Shift+Left']],
  ['\x1b[3;5~', ['C-Delete']],
  ['\r', ['Enter', 'ENTER', 'Return']],
  ['\x1b', ['Escape', 'esc', 'C-[']],
  ['\x7f', ['Backspace', 'BSpace']],
  [' ', ['Space', ' ']],
  ['\x1b[2~', ['Insert', 'IC']],
  ['\x1b[5~', ['PageUp', 'PPage', 'pgup']],
  ['\x1b[H', ['Home']],
  ['\x1b[A', ['Up', 'ArrowUp']],
  ['\x1bOP', ['F1', 'f1']],
  ['\x1b[24~', ['F12']],
])('%j is pressed by %j', (bytes, spellings) => {
  expect(spellings.map(bytesOf)).toEqual(spellings.map(() => bytes));
});

test.each([':wq', 'hello', 'a+b', '^', '^abc', 'x-ray', 'constructor', 'a - b', 'c-', 'git commit -m x'])(
  '%j is text',
  (text) => {
    expect(bytesOf(text)).toBe(text);
  },
);

test.each(['Ctrl+Foo', 'C-Entr', 'Alt+F13', 'Ctrl+', 'Cmd+C', 'C-é', 'Ctrl+Shfit+A'])(
  '%j is an error that names it',
  (chord) => {
    expect(() => parseKey(chord)).toThrow(`Unknown key ${JSON.stringify(chord)}`);
  },
);

test.each([
  ['C-x C-c', ['\x18', '\x03']],
  ['Ctrl+B d', ['\x02', 'd']],
  [' C-x  4 Enter ', ['\x18', '4', '\r']],
  ['Escape C-w', ['\x1b', '\x17']],
  ['Page Down', ['\x1b[6~']],
  ['A-list actors', ['A-list actors']],
  ['end return', ['end return']],
  ['a ^b', ['a ^b']],
])('the entry %j is the keys %j', (spelling, keys) => {
  expect(parseKeys(spelling).map((key) => keyBytes(key, { enter: '\r' }))).toEqual(keys);
});

test('a sequence with a misspelt chord is refused by name', () => {
  expect(() => parseKeys('C-x Ctrl+Foo')).toThrow('Unknown key "Ctrl+Foo"');
});

test('any string is a key, is text as it is, or is refused by name', () => {
  const piece = fc.oneof(
    fc.constantFrom('C-', 'M-', 'S-', 'Ctrl+', '^', '+', '-', 'Up', 'F1', 'Tab', '__proto__'),
    fc.string({ unit: 'binary', maxLength: 2 }),
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 5 }), (pieces) => {
      const spelling = pieces.join('');
      let key;
      try {
        key = parseKey(spelling);
      } catch (error) {
        return error.message.startsWith('Unknown key');
      }
      return key.kind === 'text' ? key.text === spelling : /^[^]{1,8}$/.test(bytesOf(spelling));
    }),
    { seed: 3, numRuns: 20_000 },
  );
});

test('a typed line follows typing, deleting and pasting, and knows when it cannot', () => {
  const lines = (keys) => applyKeys(EMPTY_LINE, keys).submitted;
  expect(lines('toux\x7fch\rjunk\x15ls\rjunk\x03\x1b[200~a\rb\x1b[201~\r')).toEqual(
    ['touch', 'ls', 'a\nb'].map((text) => ({ text, certain: true })),
  );
  expect(lines('ouch\x1b[Ht\rl\t\r\x0f\r').map(({ certain }) => certain)).toEqual([false, false, true, false]);
});

test("the panel's answers are dropped, its reports pass, and only keys count as typing", () => {
  expect(readPanelInput('\x1b[12;40R\x1b[?1;2c\x1b[>0;276;0c\x1b]11;rgb:00/00/00\x1b\\\x1b[?2026;2$y\x1b[0n')).toEqual({
    text: '',
    typed: false,
  });
  expect(readPanelInput('\x1b[I')).toEqual({ text: '\x1b[I', typed: false });
  for (const text of ['a', '\x1b', '\x1b[A', '\x1b[1;5D', '\x1b[200~\x1b[1;1R\x1b[201~']) {
    expect(readPanelInput(text)).toEqual({ text, typed: true });
  }
});
