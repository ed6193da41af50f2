import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { testWith } from '../support/programs.mjs';

const files = {
  'code.py': Array.from({ length: 90 }, (_, n) => `def f${n}(x):\t# 漢字 é ${'long '.repeat(n % 25)}\n`).join(''),
};

/** Each entry: the program, its command line, the keys to press, and something that only its last screen shows. */
const PROGRAMS = [
  ['vim', 'vim -n -u NONE -N -c "syntax on" -c "set number" code.py', ['C-f', ':vsplit', 'Enter'], 'code.py  '],
  ['less', 'less -N code.py', ['Space', '/f60', 'Enter'], 'f60'],
  ['nano', 'nano --ignorercfiles code.py', ['Down', 'typed'], 'typeddef'],
  ['whiptail', 'whiptail --menu Pick 15 50 4 a Apple b Banana c Cherry', ['Down'], 'Banana'],
  ['dialog', 'dialog --checklist Pick 15 50 4 a Apple off b Banana off', ['Down', 'Space'], '[*] b'],
  ['python3', 'python3 -q', ['print("漢\\t字" * 30)', 'Enter'], '字漢'],
  ['sqlite3', 'sqlite3 -box :memory:', ["select 6 * 7 as answer, 'é漢' as text;", 'Enter'], '│ 42'],
  ['gdb', 'gdb -q -nx', ['p/x 255', 'Enter', 'p 1+', 'Left', 'Left', '2', 'End', '1', 'Enter'], '= 22'],
  ['node', 'node', ['[...Array(120).keys()]', 'Enter'], '20 more items'],
  ['grep', 'grep --color=always -n long code.py; read x', [], 'f89'],
];

for (const [program, command, keys, landmark] of PROGRAMS) {
  testWith('tmux', program)(`our screen of ${program} equals tmux's`, async () => {
    // Both terminals draw lines with Unicode, which tmux would otherwise capture as letters.
    const env = { LANG: 'C.UTF-8', NCURSES_NO_UTF8_ACS: '1' };
    const [ours, theirs] = [startEngine({ files, env }), startEngine({ files })];
    const tmux = (...args) =>
      execFileSync('tmux', ['-u', '-S', join(theirs.home, 'tmux'), '-f', '/dev/null', ...args], {
        cwd: theirs.cwd,
        encoding: 'utf8',
        env: { PATH: process.env.PATH, HOME: theirs.home, SHELL: '/bin/sh', ...env },
      });
    const capture = () => tmux('capture-pane', '-p').replace(/ +$/gm, '').trimEnd();
    tmux('start-server', ';', 'set', '-g', 'status', 'off', ';', 'new-session', '-d', '-x', '80', '-y', '24', command);
    onTestFinished(() => void tmux('kill-server'));

    const { id } = await ours.spawn('sh', { args: ['-c', command], cols: 80, rows: 24 });
    const ourScreen = async () => (await ours.screen(id)).screen;
    await expect.poll(async () => capture() === (await ourScreen()) || [capture(), await ourScreen()]).toBe(true);
    for (const key of keys) {
      tmux('send-keys', key.replace(/;$/, '\\;'));
      await ours.keys(id, [key]);
    }
    expect(await ourScreen()).toContain(landmark);
    await expect.poll(capture).toBe(await ourScreen());
  });
}
