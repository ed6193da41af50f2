import { expect, test } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { ALL_SHELLS, forEachShell, programOf, RC_FILE } from '../support/shells.mjs';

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

forEachShell(ALL_SHELLS, (shell, test) => {
  test("an extension's changes hold against the start-up files, and are made once", async () => {
    const odd = `it's "$odd" *`;
    const startUp =
      { fish: 'set -gx PATH /rc $PATH; set -gx MODE rc', pwsh: '$env:PATH = "/rc:$env:PATH"; $env:MODE = "rc"' }[
        programOf(shell)
      ] ?? 'export PATH=/rc:$PATH MODE=rc';
    const engine = startEngine({
      shell,
      home: shell === 'sh' ? {} : { [RC_FILE[shell]]: startUp },
      env: { LIST: 'b', ENV: './.shrc' },
      files: { '.shrc': startUp },
      contributedEnv: [
        { name: 'PATH', how: 'prepend', value: '/second:' },
        { name: 'PATH', how: 'prepend', value: '/my env/bin:' },
        { name: 'LIST', how: 'prepend', value: 'a*' },
        { name: 'LIST', how: 'append', value: '.c' },
        { name: 'MODE', how: 'replace', value: odd },
      ],
    });
    const { output } = await engine.run('printenv PATH; printenv LIST; printenv MODE; printenv AGENT_TERMINALS_SETUP');
    expect(output.split('\n')).toEqual([expect.stringMatching(/^\/my env\/bin:\/second:\/rc:/), 'a*b.c', odd]);
  });
});

test('after the environment has changed, a command gets a new shell, unless it names the old one', async () => {
  const engine = startEngine({ environmentId: 'before' });
  const { id } = await engine.run('cd /; KEPT=yes');
  engine.registry.configure({ ...engine.registry.settings, env: { ADDED: 'new' }, environmentId: 'after' });
  const result = await engine.run('echo $ADDED $PWD');
  expect(result).toMatchObject({ output: 'new /', notes: [expect.stringContaining('environment')] });
  expect((await engine.run('echo $KEPT', { id })).output).toBe('yes');
});
