import { expect, test } from 'vitest';
import { startEngine } from '../support/engine.mjs';

const printenv = async (engine, more) =>
  (await engine.spawn('printenv', { waitFor: 'exit', ...more })).output.split('\n');

test("a Snap's variables get back the values that they had outside it", async () => {
  const engine = startEngine({
    inheritedEnv: {
      PATH: process.env.PATH,
      SNAP: '/snap/code/1',
      GTK_PATH: '/snap/code/1/gtk',
      GTK_PATH_VSCODE_SNAP_ORIG: '',
      XDG_DATA_DIRS: '/snap/code/1/share:/usr/share',
      XDG_DATA_DIRS_VSCODE_SNAP_ORIG: '/usr/share',
    },
  });
  const lines = await printenv(engine);
  expect(lines).toContain('XDG_DATA_DIRS=/usr/share');
  expect(lines.filter((line) => /^(GTK_PATH|SNAP)|SNAP_ORIG/.test(line))).toEqual([]);
});

test("a program gets the extensions' changes, and a call's own env wins", async () => {
  const engine = startEngine({
    env: { LIST: 'b' },
    contributedEnv: [
      { name: 'LIST', how: 'prepend', value: 'a,' },
      { name: 'LIST', how: 'append', value: ',c' },
      { name: 'MODE', how: 'replace', value: 'theirs' },
    ],
  });
  expect(await printenv(engine, { env: { MODE: 'mine' } })).toEqual(
    expect.arrayContaining(['LIST=a,b,c', 'MODE=mine']),
  );
});
