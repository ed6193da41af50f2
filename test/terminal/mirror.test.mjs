import { Terminal } from '@xterm/headless';
import { expect, onTestFinished, test } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { testWith } from '../support/programs.mjs';
import { forEachShell, FULL_SHELLS } from '../support/shells.mjs';

const PANEL = { cols: 40, rows: 6 };

/** Shows a terminal in an emulator of the panel's size. */
function watch(engine, id) {
  const xterm = new Terminal({ ...PANEL, scrollback: 2000, allowProposedApi: true });
  const writes = [];
  const write = (text) => {
    writes.push(text);
    xterm.write(text);
  };
  const mirror = engine.terminal(id).mirrorTo({ write, congested: false }, PANEL);
  onTestFinished(() => mirror.dispose());
  const buffer = () => xterm.buffer.active;
  return {
    writes,
    modes: () => xterm.modes,
    text: () => linesOf(buffer(), 0),
    visible: () => linesOf(buffer(), buffer().baseY),
    atCursor: () =>
      buffer()
        .getLine(buffer().baseY + buffer().cursorY)
        .getCell(buffer().cursorX)
        .getChars(),
  };
}

/** The lines from a row on, with wrapped rows joined. */
function linesOf(buffer, firstRow) {
  let text = '';
  for (let row = firstRow; row < buffer.length; row++) {
    const line = buffer.getLine(row);
    text += (line.isWrapped || row === firstRow ? '' : '\n') + line.translateToString(true);
  }
  return text.replace(/ +$/gm, '').trimEnd();
}

/** Runs `script` once a small view is watching, and leaves the program waiting. */
async function play(script) {
  const engine = startEngine();
  const { id } = await engine.spawn(`stty -echo; printf 'ready\\n'; read go; ${script}; read stay`, {
    cols: 100,
    rows: 24,
    until: 'ready',
  });
  const view = watch(engine, id);
  await engine.write(id, '', { timeoutMs: 0 });
  return view;
}

const LONG = 'x'.repeat(70);

test('plain, coloured and long lines are passed on as they are, with no redraw', async () => {
  const view = await play(String.raw`seq 30; printf '\033[31m${LONG}${LONG}\033[m\033[K\n1%%\r100%%\n'`);
  await expect.poll(view.text).toMatch(new RegExp(`^ready\n1\n2\n[^]*30\n${LONG}${LONG}\n100%$`));
  expect(view.writes.slice(1).join('')).not.toContain('\x1bc');
});

test.each([
  ['a long line that is redrawn', String.raw`printf '${LONG} 1\r${LONG} 2\r\033[Kdone\n'`, 'ready\ndone'],
  ['a menu with a long entry', String.raw`printf '> a\n  ${LONG}\n\033[2A  a\n> ${LONG}\n'`, `ready\n  a\n> ${LONG}`],
  [
    'a list that is taller than the view',
    String.raw`seq 9; printf '\033[9AX\033[9B\r'`,
    'ready\nX\n2\n3\n4\n5\n6\n7\n8\n9',
  ],
  [
    'a move to a row by its number',
    String.raw`seq 9; printf '\033[2;1HX\033[11;1H'`,
    'ready\nX\n2\n3\n4\n5\n6\n7\n8\n9',
  ],
  ['a move beyond the margin', String.raw`printf 'a\033[60Gb\n'`, `ready\na${' '.repeat(58)}b`],
  ['wide characters', String.raw`printf 'a${'漢'.repeat(30)}\rb\n'`, `ready\nb${'漢'.repeat(30)}`],
  [
    'a sequence in two parts',
    String.raw`printf '${LONG}\n\033['; sleep 0.1; printf '1Ay\n'`,
    `ready\ny${LONG.slice(1)}`,
  ],
])('%s reads the same in a smaller view', async (_, script, expected) => {
  const view = await play(script);
  await expect.poll(view.text).toBe(expected);
});

forEachShell(FULL_SHELLS, (shell, test) => {
  test('a person can edit a line that is wider than the view, and read what it prints', async () => {
    const engine = startEngine({ shell });
    const { id } = await engine.run('echo first');
    const view = watch(engine, id);
    const terminal = engine.terminal(id);
    terminal.inputFromView(`echo ${LONG}ab`);
    await expect.poll(() => view.text().replaceAll('\n', '')).toContain(`${LONG}ab`);
    terminal.inputFromView('\x7f\x7fZQ\x1b[D');
    await expect.poll(view.atCursor).toBe('Q');
    // PSReadLine does not ask for it.
    await expect.poll(() => view.modes().bracketedPasteMode).toBe(shell !== 'pwsh');
    terminal.inputFromView('\r');
    await expect.poll(view.text).toMatch(new RegExp(`^first\n[^]*^${LONG}ZQ\n.+$`, 'm'));
    expect(view.text()).not.toMatch(/xab|^[%#⏎]$/m);
  });
});

testWith('vim')('a full-screen program is cropped around its cursor, and the history returns after it', async () => {
  const engine = startEngine();
  const { id } = await engine.run('seq 50');
  const view = watch(engine, id);
  await engine.run(`vim -u NONE -N -c 'call setline(1, range(101, 120))'`);
  await expect.poll(view.visible).toMatch(/^101\n/);
  await engine.keys(id, ['G']);
  await expect.poll(view.visible).toMatch(/\n120$/);
  await engine.keys(id, [':q!', 'Enter']);
  await expect.poll(view.text).toMatch(/^1\n2\n[^]*^50$/m);
  expect(view.text()).not.toContain('119');
});
