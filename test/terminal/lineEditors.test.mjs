/** Line editors and hooks that are set up in unusual ways. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { forEachShell, RC_FILE } from '../support/shells.mjs';

const STARTS_IN_COMMAND_MODE = {
  zsh: 'bindkey -v; zle-line-init() { zle -K vicmd }; zle -N zle-line-init',
  fish: 'fish_vi_key_bindings; function normal --on-event fish_prompt; set fish_bind_mode default; end',
};

forEachShell(['zsh', 'fish'], (shell, test) => {
  test("a prompt that starts in vi's command mode runs each command, and no line that was recalled", async () => {
    const engine = startEngine({ shell, home: { [RC_FILE[shell]]: `${STARTS_IN_COMMAND_MODE[shell]}\n` } });
    const { id, ...first } = await engine.run('echo once >> log; echo first; false');
    expect(first).toMatchObject({ exitCode: 1, output: 'first' });
    await engine.keys(id, ['k'], { waitFor: 'quiet' });
    expect(await engine.run('echo second')).toMatchObject({ id, exitCode: 0, output: 'second' });
    expect(readFileSync(join(engine.cwd, 'log'), 'utf8')).toBe('once\n');
  });
});

forEachShell(['zsh'], (shell, test) => {
  test('a run needs no line editor', async () => {
    const engine = startEngine({ shell, home: { '.zshrc': 'unsetopt zle\n' } });
    expect(await engine.run('echo fine')).toMatchObject({ exitCode: 0, output: 'fine' });
  });
});

/** Each prints before a command, and after it at the earliest moment that the shell allows. */
const NOTICES = {
  bash: `PS0='[starting]\\n'
    trap '[[ $BASH_COMMAND != __at_finish ]] || echo "[took $RANDOM ms]" >/dev/tty' DEBUG`,
  zsh: 'preexec() { echo "[starting]" }; precmd() { echo "[took $RANDOM ms]" }',
  fish: `function before --on-event fish_preexec; echo '[starting]'; end
    function after --on-event fish_postexec; echo "[took "(random)" ms]"; end`,
};

forEachShell(['bash', 'zsh', 'fish'], (shell, test) => {
  test('notices around a command are on the screen, and not in its output', async () => {
    const engine = startEngine({ shell, home: { [RC_FILE[shell]]: `${NOTICES[shell]}\n` } });
    for (const word of ['one', 'two', 'three']) {
      expect(await engine.run(`printf ${word}; false`)).toMatchObject({ exitCode: 1, output: word });
    }
    expect((await engine.screen('t1')).screen).toMatch(/two.*\n?\[took \d+ ms\]/);
  });
});

forEachShell(['fish', 'pwsh'], (shell, test) => {
  test('the first result names a shell whose language is unlike that of bash, and its version', async () => {
    const engine = startEngine({ shell });
    expect((await engine.run('true')).notes).toEqual([
      expect.stringMatching(/^This shell is (fish|PowerShell) \d+\.\d/),
    ]);
    expect(await engine.run('true')).not.toHaveProperty('notes');
  });
});

forEachShell(['bash', 'zsh', 'sh'], (shell, test) => {
  test('a syntax error stops a script, and the lines that it guards do not run', async () => {
    const engine = startEngine({ shell });
    for (const command of ['if false; then\necho a | | cat\necho BODY\nfi', 'echo a | | cat']) {
      const { exitCode, output } = await engine.run(command);
      expect([exitCode > 0, output]).toEqual([true, expect.not.stringContaining('BODY')]);
    }
  });
});
