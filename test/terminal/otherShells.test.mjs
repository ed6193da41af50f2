/** Shells that other systems have, as nearly as they can be had on any Unix. */
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { integrationFor } from '../../src/terminal/shell/integrations';
import { startEngine } from '../support/engine.mjs';
import { findProgram, testWith } from '../support/programs.mjs';
import { scratchFolder } from '../support/scratch.mjs';

/** Makes our script take bash for 3.2, and bash go without what 3.2 lacks, until the current test ends. */
function oldBash() {
  const { files } = integrationFor('bash');
  const script = files['init.sh'];
  onTestFinished(() => void (files['init.sh'] = script));
  const edits = [
    [/^__at_version=.*/m, "__at_version=302 BASH_COMPAT=32; bind 'set enable-bracketed-paste off' 2>/dev/null"],
    [/^ *PS0=.*\n/m, ''],
  ];
  for (const [pattern, replacement] of edits) {
    expect(script).toMatch(pattern);
    files['init.sh'] = files['init.sh'].replace(pattern, replacement);
  }
  return 'bash';
}

/** bash and BusyBox both decide by their name what to be. */
function namedSh(program) {
  const path = join(scratchFolder(), 'sh');
  symlinkSync(findProgram(program), path);
  return path;
}

describe.each([
  ['bash without PS0 or bracketed paste, as on macOS', 'bash', oldBash],
  ['bash as sh, as on macOS', 'bash', () => namedSh('bash')],
  ['BusyBox as sh, as on Alpine', 'busybox', () => namedSh('busybox')],
])('%s', (_, program, shell) => {
  const test = testWith(program);

  test('a run gives its output and exit code, and leaves them and its directory to the next', async () => {
    const engine = startEngine({ shell: shell(), files: { 'a b/file': '' } });
    const { id, ...first } = await engine.run(`cd 'a b'\nprintf 'a!b é'\n/bin/sh -c 'exit 7'`);
    expect(first).toMatchObject({ state: 'idle', exitCode: 7, output: 'a!b é' });
    expect(await engine.run('echo $? *')).toMatchObject({ id, exitCode: 0, output: '7 file' });
    expect((await engine.list()).terminals[0].cwd).toBe(join(engine.cwd, 'a b'));
  });

  test('the person sees the command as if it were typed, also after the prompt has changed', async () => {
    const engine = startEngine({ shell: shell() });
    const { id } = await engine.run("PS1='mine> '");
    await engine.run('PS1="(venv) $PS1"');
    expect((await engine.run('echo hello')).output).toBe('hello');
    await expect
      .poll(async () => (await engine.screen(id)).screen)
      .toMatch(/\n\(venv\) mine> echo hello\nhello\n\(venv\) mine>$/);
  });

  test.each(['echo "open', 'if true', '. ./missing', 'echo ${unset?}'])(
    '%s is an error at once, and the shell is usable',
    async (command) => {
      const engine = startEngine({ shell: shell() });
      const { id, state, exitCode } = await engine.run(command);
      expect([state, exitCode > 0]).toEqual(['idle', true]);
      expect(await engine.run('echo fine')).toMatchObject({ id, exitCode: 0, output: 'fine' });
    },
  );

  test('a typed command gives its exit code, and an empty line none', async () => {
    const engine = startEngine({ shell: shell() });
    const { id } = await engine.spawn();
    expect(await engine.write(id, "echo one\n/bin/sh -c 'exit 4'")).toMatchObject({ state: 'idle', exitCode: 4 });
    expect(await engine.write(id, '')).not.toHaveProperty('exitCode');
  });

  test('an unfinished line waits, and can be finished or abandoned', async () => {
    const engine = startEngine({ shell: shell() });
    const { id } = await engine.spawn();
    expect((await engine.write(id, 'echo "a')).state).toBe('waiting');
    expect(await engine.write(id, 'b"; false')).toMatchObject({ state: 'idle', exitCode: 1 });
    await engine.write(id, 'echo "open');
    expect((await engine.keys(id, ['C-c'])).state).toBe('idle');
    await engine.write(id, 'echo left; ', { submit: false });
    expect((await engine.run('echo fine', { id })).output).toBe('fine');
  });

  test('Ctrl+C ends a command, and the input that it left unread is not run', async () => {
    const engine = startEngine({ shell: shell() });
    const { id } = await engine.run("/bin/sh -c 'echo up; exec sleep 60'", { until: 'up' });
    expect(await engine.keys(id, ['C-c'])).toMatchObject({ state: 'idle', exitCode: 130 });
    await engine.run("/bin/sh -c 'printf Name:; read name'", { until: 'Name:' });
    expect((await engine.write(id, 'me\ntouch leaked')).notes).toEqual([expect.stringContaining('discarded')]);
    expect((await engine.run('ls', { id })).output).toBe('');
  });
});

test("an old bash runs the user's prompt command, however it is changed", async () => {
  const engine = startEngine({ shell: oldBash(), home: { '.bashrc': `PROMPT_COMMAND='seen=$?; PS1="$RANDOM> ";'` } });
  const { id } = await engine.run('false');
  expect((await engine.run('echo $seen')).output).toBe('1');
  for (const change of ['"true;$PROMPT_COMMAND"', '"$PROMPT_COMMAND;true"', 'true']) {
    await engine.run(`PROMPT_COMMAND=${change}`);
    expect(await engine.run('false')).toMatchObject({ id, exitCode: 1, output: '' });
  }
});

testWith('zsh')('a login zsh, as on macOS, reads each file once and in order, and finds the history', async () => {
  const files = ['.zshenv', '.zprofile', '.zshrc', '.zlogin'];
  const home = Object.fromEntries(files.map((name) => [name, `order+=(${name})\n`]));
  // What Apple's /etc/zshrc does next, while ZDOTDIR is ours.
  home['.zprofile'] += 'HISTFILE=$__at_folder/.zsh_history HISTSIZE=2000 SAVEHIST=1000\n';
  const engine = startEngine({ home: { ...home, '.zsh_history': 'echo remembered\n' } });
  const { id } = await engine.spawn('zsh', { args: ['-l'] });
  expect((await engine.keys(id, ['Up', 'Enter'])).output).toMatch(/^remembered$/m);
  expect((await engine.run('echo $order ${ZDOTDIR-unset}', { id })).output).toBe(`${files.join(' ')} unset`);
  await engine.write(id, 'exit');
  expect(readFileSync(join(engine.home, '.zsh_history'), 'utf8')).toBe('echo remembered\n');
});

test("Git Bash is followed, and WSL's launcher of the same name is not", () => {
  expect(integrationFor('C:\\Program Files\\Git\\bin\\bash.exe')).toBe(integrationFor('bash'));
  expect(integrationFor('C:\\WINDOWS\\system32\\bash.exe')).toBeUndefined();
});
