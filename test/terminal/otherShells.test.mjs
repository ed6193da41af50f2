/** Shells that other systems have, as nearly as they can be had on any Unix. */
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { integrationFor } from '../../src/terminal/shell/integrations';
import { openDesk } from '../support/desk.mjs';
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
    const desk = openDesk({ shell: shell(), files: { 'a b/file': '' } });
    const { id, ...first } = await desk.run(`cd 'a b'\nprintf 'a!b é'\n/bin/sh -c 'exit 7'`);
    expect(first).toMatchObject({ state: 'idle', exitCode: 7, output: 'a!b é' });
    expect(await desk.run('echo $? *')).toMatchObject({ id, exitCode: 0, output: '7 file' });
    expect((await desk.list()).terminals[0].cwd).toBe(join(desk.cwd, 'a b'));
  });

  test('the person sees the command as if it were typed, also after the prompt has changed', async () => {
    const desk = openDesk({ shell: shell() });
    const { id } = await desk.run("PS1='mine> '");
    await desk.run('PS1="(venv) $PS1"');
    expect((await desk.run('echo hello')).output).toBe('hello');
    await expect
      .poll(async () => (await desk.screen(id)).screen)
      .toMatch(/\n\(venv\) mine> echo hello\nhello\n\(venv\) mine>$/);
  });

  test.each(['echo "open', 'if true', '. ./missing', 'echo ${unset?}'])(
    '%s is an error at once, and the shell is usable',
    async (command) => {
      const desk = openDesk({ shell: shell() });
      const { id, state, exitCode } = await desk.run(command);
      expect([state, exitCode > 0]).toEqual(['idle', true]);
      expect(await desk.run('echo fine')).toMatchObject({ id, exitCode: 0, output: 'fine' });
    },
  );

  test('a typed command gives its exit code, and an empty line none', async () => {
    const desk = openDesk({ shell: shell() });
    const { id } = await desk.spawn();
    expect(await desk.write(id, "echo one\n/bin/sh -c 'exit 4'")).toMatchObject({ state: 'idle', exitCode: 4 });
    expect(await desk.write(id, '')).not.toHaveProperty('exitCode');
  });

  test('an unfinished line waits, and can be finished or abandoned', async () => {
    const desk = openDesk({ shell: shell() });
    const { id } = await desk.spawn();
    expect((await desk.write(id, 'echo "a')).state).toBe('waiting');
    expect(await desk.write(id, 'b"; false')).toMatchObject({ state: 'idle', exitCode: 1 });
    await desk.write(id, 'echo "open');
    expect((await desk.keys(id, ['C-c'])).state).toBe('idle');
    await desk.write(id, 'echo left; ', { submit: false });
    expect((await desk.run('echo fine', { id })).output).toBe('fine');
  });

  test('Ctrl+C ends a command, and the input that it left unread is not run', async () => {
    const desk = openDesk({ shell: shell() });
    const { id } = await desk.run("/bin/sh -c 'echo up; exec sleep 60'", { until: 'up' });
    expect(await desk.keys(id, ['C-c'])).toMatchObject({ state: 'idle', exitCode: 130 });
    await desk.run("/bin/sh -c 'printf Name:; read name'", { until: 'Name:' });
    expect((await desk.write(id, 'me\ntouch leaked')).notes).toEqual([expect.stringContaining('discarded')]);
    expect((await desk.run('ls', { id })).output).toBe('');
  });
});

test("an old bash runs the user's prompt command, however it is changed", async () => {
  const desk = openDesk({ shell: oldBash(), home: { '.bashrc': `PROMPT_COMMAND='seen=$?; PS1="$RANDOM> ";'` } });
  const { id } = await desk.run('false');
  expect((await desk.run('echo $seen')).output).toBe('1');
  for (const change of ['"true;$PROMPT_COMMAND"', '"$PROMPT_COMMAND;true"', 'true']) {
    await desk.run(`PROMPT_COMMAND=${change}`);
    expect(await desk.run('false')).toMatchObject({ id, exitCode: 1, output: '' });
  }
});

testWith('zsh')('a login zsh, as on macOS, reads each file once and in order, and finds the history', async () => {
  const files = ['.zshenv', '.zprofile', '.zshrc', '.zlogin'];
  const home = Object.fromEntries(files.map((name) => [name, `order+=(${name})\n`]));
  // What Apple's /etc/zshrc does next, while ZDOTDIR is ours.
  home['.zprofile'] += 'HISTFILE=$__at_folder/.zsh_history HISTSIZE=2000 SAVEHIST=1000\n';
  const desk = openDesk({ home: { ...home, '.zsh_history': 'echo remembered\n' } });
  const { id } = await desk.spawn('zsh', { args: ['-l'] });
  expect((await desk.keys(id, ['Up', 'Enter'])).output).toMatch(/^remembered$/m);
  expect((await desk.run('echo $order ${ZDOTDIR-unset}', { id })).output).toBe(`${files.join(' ')} unset`);
  await desk.write(id, 'exit');
  expect(readFileSync(join(desk.home, '.zsh_history'), 'utf8')).toBe('echo remembered\n');
});

test("Git Bash is followed, and WSL's launcher of the same name is not", () => {
  expect(integrationFor('C:\\Program Files\\Git\\bin\\bash.exe')).toBe(integrationFor('bash'));
  expect(integrationFor('C:\\WINDOWS\\system32\\bash.exe')).toBeUndefined();
});
