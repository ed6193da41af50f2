import { TerminalError } from '../errors';

/** A key press, before the program's modes decide its bytes. */
export type Key =
  | { kind: 'enter' }
  /** Characters typed as they are. */
  | { kind: 'text'; text: string }
  /** A key or chord whose bytes are always the same. */
  | { kind: 'fixed'; bytes: string }
  /** An unmodified arrow, Home or End, which depends on the cursor-key mode. */
  | { kind: 'cursor'; letter: string };

export const CTRL_C = '\x03';
export const CTRL_D = '\x04';

/** More words in one entry are text. */
const MAX_SEQUENCE_KEYS = 16;

const SHIFT = 1;
const ALT = 2;
const CTRL = 4;

const MODIFIERS = new Map([
  ...['c', 'ctrl', 'control', 'ctl'].map((name) => [name, CTRL] as const),
  ...['a', 'm', 'alt', 'meta', 'option', 'opt'].map((name) => [name, ALT] as const),
  ...['s', 'shift'].map((name) => [name, SHIFT] as const),
]);

function table<T>(entries: Record<string, T>): Map<string, T> {
  return new Map(Object.entries(entries).flatMap(([names, value]) => names.split(' ').map((name) => [name, value])));
}

const CHARACTER_KEYS = table({
  'enter return': '\r',
  space: ' ',
  tab: '\t',
  'escape esc': '\x1b',
  'backspace bspace': '\x7f',
});
const CURSOR_KEYS = table({
  'up arrowup uparrow': 'A',
  'down arrowdown downarrow': 'B',
  'right arrowright rightarrow': 'C',
  'left arrowleft leftarrow': 'D',
  home: 'H',
  end: 'F',
});
const LOW_FUNCTION_KEYS = table({ f1: 'P', f2: 'Q', f3: 'R', f4: 'S' });
const NUMBERED_KEYS = table({
  'insert ic': 2,
  'delete del dc': 3,
  'pageup pgup ppage': 5,
  'pagedown pgdn npage': 6,
  f5: 15,
  f6: 17,
  f7: 18,
  f8: 19,
  f9: 20,
  f10: 21,
  f11: 23,
  f12: 24,
});
/** What Ctrl makes of the characters outside `@` to `_`, as on a VT220 keyboard. */
const CONTROL_CHARACTERS = table({ 2: 0, 3: 0x1b, 4: 0x1c, 5: 0x1d, 6: 0x1e, '7 / -': 0x1f, '8 ?': 0x7f });

/**
 * Reads one entry of a key list. One that has a chord in it may be a sequence, as Emacs and tmux write them: `C-x C-c`,
 * `C-b d`. Throws for a chord that names no key.
 */
export function parseKeys(spelling: string): Key[] {
  const words = spelling.trim().split(/ +/, MAX_SEQUENCE_KEYS + 1);
  if (words.length === 1 || words.length > MAX_SEQUENCE_KEYS) return [parseKey(spelling)];
  const isChord = (word: string) => splitChord(word).modifiers !== 0;
  const isKey = (word: string) => isChord(word) || [...word].length === 1 || parseKey(word).kind !== 'text';
  // "A-list actors" is text, and so are key names with no chord among them, such as "end return".
  const isSequence = words.every(isKey) && words.some(isChord) && [...words[0]!].length > 1;
  return isSequence ? words.map(parseKey) : [parseKey(spelling)];
}

/** Reads one key. Throws for a chord that names no key. */
export function parseKey(spelling: string): Key {
  const { modifiers, name } = splitChord(spelling);
  const lower = name.toLowerCase().replace(/^page[ _-](?=up$|down$)/, 'page');
  const key = lower === 'btab' ? namedKey('tab', modifiers | SHIFT) : namedKey(lower, modifiers);
  if (key) return key;
  if (modifiers === 0) return { kind: 'text', text: spelling };
  const bytes = [...name].length === 1 ? characterChord(name, modifiers) : undefined;
  if (bytes !== undefined) return { kind: 'fixed', bytes };
  throw new TerminalError(
    'unknownKey',
    `Unknown key ${JSON.stringify(spelling.slice(0, 40))}, so nothing was sent. After Ctrl+, Alt+ or Shift+ put one ` +
      'character, Enter, Tab, Space, Escape, Backspace, Delete, Insert, an arrow (Up), Home, End, PageUp, PageDown ' +
      'or F1 to F12.',
  );
}

export function keyBytes(key: Key, modes: { enter: string; applicationCursorKeys: boolean }): string {
  switch (key.kind) {
    case 'enter':
      return modes.enter;
    case 'text':
      return key.text;
    case 'fixed':
      return key.bytes;
    case 'cursor':
      return `\x1b${modes.applicationCursorKeys ? 'O' : '['}${key.letter}`;
  }
}

function splitChord(spelling: string): { modifiers: number; name: string } {
  if (/^\^[a-z@[\\\]^_?]$/i.test(spelling)) return { modifiers: CTRL, name: spelling.slice(1) };
  let modifiers = 0;
  let name = spelling;
  // One letter is a modifier only before a hyphen, so that `a+b` stays text.
  for (let match; (match = /^(?:([a-z])-|([a-z]{2,7})[-+])(?=\S+$)/i.exec(name)); name = name.slice(match[0].length)) {
    const modifier = MODIFIERS.get((match[1] ?? match[2]!).toLowerCase());
    if (modifier === undefined) break;
    modifiers |= modifier;
  }
  // No terminal can send the Command or Windows key, and typing "Cmd+C" as text is never what was meant.
  if (modifiers === 0 && /^(?:cmd|command|super|win|ctrl|alt|shift)\+\S*$/i.test(name)) {
    return { modifiers: CTRL, name };
  }
  return { modifiers, name };
}

function namedKey(name: string, modifiers: number): Key | undefined {
  const fixed = (bytes: string): Key => ({ kind: 'fixed', bytes });
  const letter = CURSOR_KEYS.get(name) ?? LOW_FUNCTION_KEYS.get(name);
  if (letter && modifiers) return fixed(`\x1b[1;${modifiers + 1}${letter}`);
  if (letter) return CURSOR_KEYS.has(name) ? { kind: 'cursor', letter } : fixed(`\x1bO${letter}`);
  const number = NUMBERED_KEYS.get(name);
  if (number) return fixed(modifiers ? `\x1b[${number};${modifiers + 1}~` : `\x1b[${number}~`);

  let bytes = CHARACTER_KEYS.get(name);
  if (bytes === undefined) return undefined;
  if (bytes === '\r' && !(modifiers & ALT)) return { kind: 'enter' };
  if (bytes === '\t' && modifiers & SHIFT) bytes = '\x1b[Z';
  if (bytes === ' ' && modifiers & CTRL) bytes = '\0';
  if (bytes === '\x7f' && modifiers & CTRL) bytes = '\b';
  return fixed(modifiers & ALT ? `\x1b${bytes}` : bytes);
}

function characterChord(character: string, modifiers: number): string | undefined {
  // `Alt+X` names the key, not the capital.
  let bytes = modifiers & SHIFT ? character.toUpperCase() : character.toLowerCase();
  if (modifiers & CTRL) {
    const code = /^[@-_a-z]$/.test(character) ? character.charCodeAt(0) & 0x1f : CONTROL_CHARACTERS.get(character);
    if (code === undefined) return undefined;
    bytes = String.fromCharCode(code);
  }
  return modifiers & ALT ? `\x1b${bytes}` : bytes;
}
