import { describe, expect, test } from 'vitest';
import { outputPattern } from '../../src/text/pattern';
import { cueOf, looksSecret } from '../../src/terminal/detect/cues';

const LINE_MODE = { termios: { canonical: true, echo: true, timedReads: false } };
const RAW = { termios: { canonical: false, echo: false, timedReads: false } };
const NO_DRIVER = { termios: undefined };
const DRAWN = { ...RAW, cursorHidden: true };
const DOUBTED = { ...DRAWN, fullScreen: true, doubted: true };

/** The cue of a screen whose cursor is at the end of `text`. */
function cue(
  text,
  { termios, familiar = false, belowCommand = false, patterns = [], replAtWork = false, doubted, ...modes },
) {
  const lines = text.split('\n');
  return cueOf({
    termios,
    familiar,
    belowCommand,
    replAtWork,
    doubted: doubted && { text, hadKeys: doubted === 'had keys' },
    beforeCursor: lines.at(-1),
    recentLines: lines.filter((each) => each.trim() !== ''),
    screen: { fullScreen: false, applicationCursorKeys: false, bracketedPaste: false, cursorHidden: false, ...modes },
    promptPatterns: patterns.map((source) => outputPattern(source)),
  });
}

const CASES = {
  'a prompt before the cursor': [
    ['>>> ', RAW, 'likely'],
    ['... ', RAW, 'likely'],
    ['(gdb) ', RAW, 'likely'],
    ['irb(main):002:1*   ', RAW, 'likely'],
    ['C:\\Users\\ada>', NO_DRIVER, 'likely'],
    ['名前：', LINE_MODE, 'likely'],
    ['Overwrite? [y/N] ', LINE_MODE, 'likely'],
    ['Installing 3 packages. Go on (yes/no)', LINE_MODE, 'likely'],
    ['Press Enter to continue...', LINE_MODE, 'likely'],
    ['--More--(12%)', RAW, 'likely'],
    ['String to find: ', LINE_MODE, 'likely'],
    ['Name ', LINE_MODE, 'possible'],
  ],
  'what is known of the terminal': [
    ['ready', { ...RAW, familiar: true }, 'certain'],
    ['ready', { ...RAW, patterns: ['^ready$'] }, 'certain'],
    ['Password: ', { ...LINE_MODE, patterns: ['^Password'] }, 'certain'],
    ['host1% ', { ...RAW, bracketedPaste: true }, 'certain'],
    ['42\n', { ...RAW, bracketedPaste: true }, 'likely'],
    ['42\n', { ...LINE_MODE, bracketedPaste: true }, undefined],
    ['notes.txt', { ...RAW, applicationCursorKeys: true }, 'possible'],
  ],
  'work in progress': [
    ['', LINE_MODE, undefined],
    ['started\n', RAW, undefined],
    ['Results:\n', LINE_MODE, undefined],
    ['Downloading 52%', LINE_MODE, undefined],
    ['[=====>', LINE_MODE, undefined],
    ['Linking (3/9) ', LINE_MODE, undefined],
    ['Checking for updates: ', LINE_MODE, undefined],
    ['test_a (suite.T.test_a) ... ', LINE_MODE, undefined],
    ['tests/test_a.py ', LINE_MODE, undefined],
    ['1 2 3 ', LINE_MODE, undefined],
    ['</body></html>', NO_DRIVER, undefined],
    ['<svg width="9"/>', NO_DRIVER, undefined],
    ['<p>one</p><br>', NO_DRIVER, undefined],
    ['<router>', NO_DRIVER, 'likely'],
    ['Rows: ', { ...RAW, replAtWork: true }, undefined],
    ['Enter a name: ', { ...RAW, replAtWork: true }, 'likely'],
    ['... ', { ...RAW, replAtWork: true }, 'likely'],
    ['⠹ Bundle:', DRAWN, undefined],
    [`${'x'.repeat(400)}: `, LINE_MODE, undefined],
  ],
  secrets: [
    ["ada@host's password: ", RAW, 'secret'],
    ['Password: ', NO_DRIVER, 'secret'],
    ['Password: ', LINE_MODE, undefined],
    ['API token: ', RAW, 'secret'],
    ['API token: ', LINE_MODE, 'likely'],
    ['Token name: ', RAW, 'likely'],
    ['? Password ***', RAW, 'secret'],
    ['? Key: [input is hidden] ', RAW, 'secret'],
    ['? Reset the password (Y/n) ', RAW, 'likely'],
    ['? Password file ', RAW, 'likely'],
    ['Do you want to save the password? ', RAW, 'likely'],
    ['◆  Database password\n│  _\n└\n', DRAWN, 'secret'],
    ['◆  Sign in with a password?\n│  ● Yes / ○ No\n└\n', DRAWN, 'likely'],
  ],
  'menus and hints above the cursor': [
    ['◆  Project name\n│  my-app\n└\n', DRAWN, 'likely'],
    ['? Framework\n❯ React\n  Vue\n', DRAWN, 'possible'],
    ['Choose one\n> React\n  Vue\n', DRAWN, 'possible'],
    ['Choose one\n> React\n  Vue\n', LINE_MODE, undefined],
    ['React\nVue\n(Use arrow keys)\n', RAW, 'possible'],
    ['What is your name?\n', LINE_MODE, 'possible'],
    ['Waiting for file changes...\npress h to show help\n', RAW, 'possible'],
    ['Watching for file changes.\n', LINE_MODE, undefined],
    [' ❯ a.test.js 0/1\n Tests 0 passed\n', DRAWN, undefined],
    ['◆  Scaffolded\n│\n', DRAWN, undefined],
    ['Set up git?\n● Done\n◒  Installing\n', DRAWN, undefined],
  ],
  'full screens': [
    ['', { ...RAW, fullScreen: true }, 'likely'],
    ['', { ...NO_DRIVER, fullScreen: true }, 'likely'],
    ['', { ...LINE_MODE, fullScreen: true }, undefined],
    ['', { ...RAW, fullScreen: true, belowCommand: true, bracketedPaste: true }, undefined],
    ['Jobs: 3\nCtrl+C to quit', DOUBTED, undefined],
    ['Jobs: 3\nq to quit', DOUBTED, 'likely'],
    ['Jobs: 3', { ...DOUBTED, reportsMouse: true }, 'likely'],
    ['Jobs: 3', { ...DOUBTED, doubted: 'had keys' }, 'likely'],
    ['│ Copying │\n│   40%   │', { ...DOUBTED, applicationCursorKeys: true }, undefined],
    ['│   40%   │\n│ <Cancel> │', DOUBTED, 'likely'],
    ['$ ', { ...RAW, fullScreen: true, belowCommand: true }, 'likely'],
  ],
};

describe.each(Object.entries(CASES))('%s', (_, cases) => {
  test.each(cases)('%j with %j', (text, scene, expected) => expect(cue(text, scene)).toBe(expected));
});

/** An expression that backtracked over a whole line of these would take minutes. */
test.each([' ', '.', '=', '[y', '(1', 'password ', 'do ', 'é', 'ing ', 'press ', '│ ', '<', '< '])(
  'a line full of %j does not stall the cues',
  (piece) => {
    for (const length of [299, 1_000_000]) {
      const text = `${piece.repeat(length / piece.length)}x`;
      expect(cue(text.slice(-1000), DOUBTED)).not.toBe('secret');
      expect(looksSecret(text)).toBe(false);
      expect(cue(`${text}\n${text}`, DRAWN)).not.toBe('secret');
    }
  },
);
