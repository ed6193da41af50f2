import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { release } from '../support/gate.mjs';
import { testWith } from '../support/programs.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { ALL_SHELLS, forEachShell, FULL_SHELLS, isPowerShell, programOf, RC_FILE } from '../support/shells.mjs';
import { startSshServer } from '../support/sshServer.mjs';

/** Each prompt's second showing waits for a file, so a result that comes before it did not wait for the prompt. */
const SLOW = 'test -e seen && until test -e go; do sleep 0.02; done; touch seen';
const PROMPTS = {
  bash: {
    coloured: String.raw`PS1='\[\e[1;32m\]\u\[\e[0m\] \w\n[$?] \$ '`,
    'replaced on each prompt': `PROMPT_COMMAND='PS1="$RANDOM> "'`,
    'in an array': `PROMPT_COMMAND=('true' 'PS1="a> "')`,
    exported: `export PS1='e> ' PROMPT_COMMAND=true; set -u`,
    slow: `PS1='$(${SLOW})> '`,
  },
  zsh: {
    coloured: `PROMPT=$'%F{green}%n%f %~\\n[%?] %# '; RPROMPT='%*'`,
    'replaced on each prompt': `precmd() { PROMPT="$RANDOM> " }`,
    'under odd options': 'setopt ksh_arrays no_unset rc_quotes sh_word_split no_clobber',
    slow: `precmd() { sh -c '${SLOW}' }`,
  },
  fish: {
    coloured: `function fish_prompt; set_color green; echo $PWD; set_color normal; echo "[$status] > "; end
      function fish_right_prompt; date; end`,
    slow: `function fish_prompt; sh -c '${SLOW}'; echo '> '; end`,
  },
  pwsh: {
    coloured: 'function prompt { "`e[32m$PWD`e[0m`n[$?] > " }',
    'written to the host': 'function prompt { Write-Host -NoNewline -ForegroundColor Green (Get-Random); "> " }',
    slow: `function prompt { sh -c '${SLOW}'; '> ' }`,
  },
};

forEachShell(FULL_SHELLS, (shell, test, testWith) => {
  test.each(Object.entries(PROMPTS[shell]))('with a prompt that is %s, false gives 1 and no more', async (_, rc) => {
    const engine = startEngine({ shell, home: { [RC_FILE[shell]]: `${rc}\n` } });
    const result = await engine.run('false');
    expect(result).toMatchObject({ state: 'idle', exitCode: 1, output: '' });
    release(engine);
    expect((await engine.run('echo next')).text).toBe(`${result.id} idle, exit code 0\nnext`);
  });

  test("the user's aliases and prompt are kept, and the person sees the command as if it were typed", async () => {
    const rc = {
      fish: `alias greet='echo hello'; function fish_prompt; echo 'mine> '; end; set fish_greeting`,
      pwsh: `function greet { "hello $args" }; function prompt { 'mine> ' }`,
    }[shell];
    const engine = startEngine({
      shell,
      home: { [RC_FILE[shell]]: `${rc ?? "alias greet='echo hello'; PS1='mine> '"}\n` },
    });
    const { id, output } = await engine.run('greet you');
    expect(output).toBe('hello you');
    await expect.poll(async () => (await engine.screen(id)).screen).toBe('mine> greet you\nhello you\nmine>');
  });

  test('a command that reads the start-up file again leaves the shell followed', async () => {
    const engine = startEngine({
      shell,
      home: { [RC_FILE[shell]]: `${Object.values(PROMPTS[shell])[shell === 'fish' ? 0 : 1]}\n` },
    });
    const source = shell === 'pwsh' ? '. $PROFILE' : `source ~/${RC_FILE[shell]}`;
    const { id } = await engine.run(source);
    expect(await engine.run('false')).toMatchObject({ id, exitCode: 1, output: '' });
    await engine.write(id, source);
    expect(await engine.run('false')).toMatchObject({ id, exitCode: 1, output: '' });
  });

  testWith('git', 'vim')('git log is not paged, and git commit shows its editor', async () => {
    const engine = startEngine({ shell, env: { GIT_EDITOR: 'vim -u NONE' } });
    const commits = Array.from(
      { length: 200 },
      (_, n) => `commit refs/heads/main\ncommitter A <a@b.example> ${n} +0000\ndata 5\nc${1000 + n}\n`,
    );
    execFileSync('git', ['init', '-q', '-b', 'main'], { cwd: engine.cwd });
    execFileSync('git', ['fast-import', '--quiet'], { cwd: engine.cwd, input: commits.join('') });
    const log = await engine.run('git log --format=%s');
    expect([log.exitCode, log.output.split('\n').length]).toEqual([0, 200]);

    const commit = await engine.run('git -c user.name=A -c user.email=a@b.example commit --allow-empty');
    expect(commit.state).toBe('waiting');
    expect(commit.screen).toContain('Please enter the commit message');
    expect((await engine.keys(commit.id, ['iby keys', 'Escape', ':wq', 'Enter'])).output).toContain('by keys');
  });
});

forEachShell(ALL_SHELLS, (shell, test, testWith) => {
  testWith('python3')('the directory, variables and a virtual environment carry over', async () => {
    const engine = startEngine({ shell });
    await engine.run('python3 -m venv --without-pip venv; mkdir sub');
    const activate = { fish: 'source venv/bin/activate.fish', pwsh: './venv/bin/Activate.ps1' }[programOf(shell)];
    await engine.run(activate ?? '. venv/bin/activate');
    await engine.run(`cd sub; ${isPowerShell(shell) ? '$KEPT = "yes"' : 'export KEPT=yes'}`);
    const { output, id } = await engine.run(`echo "$PWD $KEPT"; sh -c 'command -v python'`);
    expect(output).toBe(`${engine.cwd}/sub yes\n${engine.cwd}/venv/bin/python`);
    expect((await engine.list()).terminals).toMatchObject([{ id, cwd: `${engine.cwd}/sub` }]);
    expect((await engine.screen(id)).screen).toContain('(venv)');
  });

  test("the last command's exit code is there for the next", async () => {
    const engine = startEngine({ shell });
    await engine.run("sh -c 'exit 5'");
    const variable = { fish: '$status', pwsh: '$LASTEXITCODE' }[programOf(shell)] ?? '$?';
    expect((await engine.run(`echo ${variable}`)).output).toBe('5');
  });

  test.each([
    ['exit 3', { state: 'exited', exitCode: 3 }],
    ['exec sh', { state: 'waiting' }],
    ...(shell === 'bash' || shell === 'zsh' ? [['set -e; false', { state: 'exited', exitCode: 1 }]] : []),
  ])('%s tells the truth, and the next run works', async (command, expected) => {
    const engine = startEngine({ shell });
    const result = await engine.run(command);
    expect(result).toMatchObject({ ...expected, reason: 'settled' });
    const next = await engine.run('echo next');
    expect(next.output).toBe('next');
    expect(next.id).not.toBe(result.id);
  });

  test('a background job returns at once, and what it prints later is not lost or mixed in', async () => {
    const engine = startEngine({ shell });
    const job = 'until test -e go; do sleep 0.02; done; echo late$((1+1)); sleep 600';
    // What a job of PowerShell's own prints is kept for Receive-Job.
    const { id, exitCode } = await engine.run(isPowerShell(shell) ? `sh -c '(${job}) &'` : `sh -c '${job}' &`);
    expect(exitCode).toBe(0);
    release(engine);
    await expect.poll(async () => (await engine.read(id, { pattern: 'late2' })).matches).toBe(1);
    expect(await engine.run('echo now')).toMatchObject({
      id,
      output: 'now',
      earlierOutput: expect.stringContaining('late2'),
    });
  });

  test('marks in a printed log give no finish and no exit code', async () => {
    const marks = ['133;D;7', '633;D;7', '633;D;7;0123456789abcdef', '633;A', '633;B'].map(
      (mark) => `\x1b]${mark}\x07`,
    );
    const engine = startEngine({ shell, files: { log: `a${marks.join('')}b\n` } });
    expect(await engine.run('cat log; sleep 0.3; echo end')).toMatchObject({ exitCode: 0, output: 'ab\nend' });
  });

  test("printing the shell's own variables gives no finish", async () => {
    const engine = startEngine({ shell });
    const result = await engine.run(
      `${isPowerShell(shell) ? 'Get-Variable; $__at' : 'set'}; printenv; sleep 0.2; sh -c 'exit 9'`,
    );
    expect(result.exitCode).toBe(9);
  });

  test('Enter on an empty line gives no stale exit code', async () => {
    const engine = startEngine({ shell });
    const { id } = await engine.run('false');
    const result = await engine.write(id, '');
    expect(result.state).toBe('idle');
    expect(result).not.toHaveProperty('exitCode');
  });

  test('a shell started inside ours sends no marks and prints no errors', async () => {
    const engine = startEngine({ shell });
    const { id, state } = await engine.run(programOf(shell));
    expect(state).toBe('waiting');
    const inner = await engine.write(id, 'false');
    expect(inner.state).toBe('waiting');
    expect(inner.output).not.toContain('__at');
    expect(await engine.write(id, 'exit 6')).toMatchObject({ state: 'idle', exitCode: 6 });
  });
});

testWith('zsh')('a shell that has lost our hooks is reported as waiting, and the next run takes another', async () => {
  const engine = startEngine({ shell: 'zsh' });
  const { id } = await engine.run('true');
  expect(await engine.write(id, 'precmd_functions=()')).toMatchObject({ state: 'waiting', reason: 'settled' });
  expect((await engine.run('echo next')).output).toBe('next');
});

test('a question from a prompt hook is reported, and can be answered', async () => {
  const engine = startEngine({
    home: { '.bashrc': `PROMPT_COMMAND='test -e ask && rm ask && read -p "Load it? " a'` },
  });
  const { id } = await engine.run('touch ask');
  await expect.poll(async () => (await engine.list()).terminals[0].state).toBe('waiting');
  expect(await engine.write(id, 'y')).toMatchObject({ state: 'idle', output: expect.stringContaining('Load it? y') });
});

const PROBE_MODES = [...(process.platform === 'linux' ? [['the kernel', '1']] : []), ['the screen', '0']];

describe.each(PROBE_MODES)('by %s', (_, probe) => {
  const open = (options) => {
    vi.stubEnv('AGENT_TERMINALS_KERNEL_PROBE', probe);
    onTestFinished(() => vi.unstubAllEnvs());
    return startEngine(options);
  };

  for (const command of [
    'python3 -q',
    'node',
    'sqlite3',
    "read -p 'Name '",
    'rm -i file',
    ...(probe === '1' ? ['cat'] : []),
  ]) {
    testWith(command.startsWith('read') ? 'bash' : command.split(' ')[0])(`${command} is waiting`, async () => {
      const result = await open({ files: { file: '' } }).run(command);
      expect(result).toMatchObject({ state: 'waiting', reason: 'settled' });
      if (probe === '0') expect(result.inferred).toBe(true);
      else if (command !== 'node') expect(result).not.toHaveProperty('inferred');
    });
  }

  for (const [program, command] of [
    ['python3', 'python3 -q'],
    ['node', 'node'],
    ['bash', "read -p 'Sum: ' a; read -p 'Sure? [y/N] ' b"],
  ]) {
    testWith(program)(`${command} is still waiting after keys that are no Enter`, async () => {
      const engine = open();
      const { id } = await engine.run(command);
      for (const key of ['[6 * 7]', 'Enter', 'Up', 'Left', 'Backspace']) {
        expect({ key, ...(await engine.keys(id, [key])) }).toMatchObject({ key, state: 'waiting', reason: 'settled' });
      }
    });
  }

  test.each([
    ['one key', "read -n 1 -p 'Pick: '; printf ' taken'", 'a'],
    ['one key, in raw mode', "stty raw; read -n 1 -p 'Go on? [y/n] '; printf ' taken'", 'y'],
    ['Ctrl+C', "(trap 'printf taken; exit 0' INT; read -p 'Name: ')", 'C-c'],
  ])('a prompt that is left by %s is not taken for a half-typed line', async (_, command, key) => {
    const engine = open();
    const { id } = await engine.run(`${command}; sleep 0.5; echo done`);
    expect(await engine.keys(id, [key])).toMatchObject({ state: 'idle', output: expect.stringContaining('done') });
  });

  test('a password prompt is secret, and one that is only printed is not', async () => {
    const engine = open();
    expect(await engine.run("printf 'Password: '; sleep 1")).toMatchObject({ state: 'idle', exitCode: 0 });
    expect((await engine.run("read -s -p 'Magic word '")).state).toBe('secret');
  });

  testWith('python3')('a sleep in a REPL is running until it ends', async () => {
    const engine = open();
    const { id } = await engine.run('python3 -q');
    expect((await engine.write(id, 'import time; time.sleep(1); print(6 * 7)')).output).toMatch(/\n42\n>>> $/);
  });

  testWith('ssh', 'sshd')('a command over ssh returns with its output, not before', async () => {
    const server = await startSshServer(scratchFolder());
    onTestFinished(server.stop);
    const engine = open();
    const { id, state } = await engine.spawn('ssh', { args: server.sshArgs });
    expect(state).toBe('waiting');
    const result = await engine.write(id, 'sleep 1; echo ok');
    expect(result).toMatchObject({ state: 'waiting', inferred: true, output: expect.stringMatching(/^ok$/m) });
  });

  testWith('vim', 'less')(
    'full-screen programs show their screen, take keys, and leave no redraws behind',
    async () => {
      const engine = open({ files: { long: Array.from({ length: 500 }, (_, n) => `row ${n}\n`).join('') } });
      const { id, screen } = await engine.run('less long');
      expect(screen).toMatch(/^row 0\n/);
      expect((await engine.keys(id, ['G'])).screen).toContain('row 499');
      expect(await engine.keys(id, ['q'])).toMatchObject({ exitCode: 0, output: '' });

      await engine.run('vim -u NONE -N long');
      expect((await engine.keys(id, ['Down', 'dG', 'O', 'new', 'Escape'])).screen).toMatch(/^new\nrow 0\n~/);
      expect(await engine.keys(id, [':wq', 'Enter'])).not.toHaveProperty('screen');
      expect(readFileSync(join(engine.cwd, 'long'), 'utf8')).toBe('new\nrow 0\n');
      expect((await engine.read(id, { pattern: 'row|~$' })).matches).toBe(0);
    },
  );
});

test('a prompt that nothing recognises is found by a pattern from the settings', async () => {
  vi.stubEnv('AGENT_TERMINALS_KERNEL_PROBE', '0');
  onTestFinished(() => vi.unstubAllEnvs());
  const command = 'printf READY; read';
  expect((await startEngine().run(command, { timeoutMs: 1000 })).reason).toBe('timeout');
  expect(await startEngine({ promptPatterns: ['^READY$'] }).run(command)).toMatchObject({
    state: 'waiting',
    inferred: true,
  });
});

test('a program that asks for the cursor position gets exactly one answer, whatever the panel adds', async () => {
  const engine = startEngine();
  const { id } = await engine.run(
    String.raw`stty raw -echo; printf '\033[6n'; read -d R a; echo asked; read -d . b; stty sane; echo "got ${'${#a}'} and [$b]"`,
    {
      until: '^asked',
    },
  );
  engine.terminal(id).inputFromView('\x1b[2;1R');
  engine.terminal(id).inputFromView('\x1b[?1;2c');
  const result = await engine.write(id, '.', { submit: false });
  expect(result.output).toMatch(/got [56] and \[\]$/);
  expect(result).not.toHaveProperty('notes');
});

test("Shift+F3 and Ctrl+F3 reach the program, and the panel's cursor report with the same bytes does not", async () => {
  const engine = startEngine();
  const typed = async (query, ...keys) => {
    const script = String.raw`stty -icanon -echo; ${query} echo ready; read -d . keys; echo "got ${'${keys//[[:cntrl:]]/^}'}"`;
    const { id } = await engine.spawn(script, { until: 'ready' });
    for (const data of [...keys, '.']) engine.terminal(id).inputFromView(data);
    return (await engine.poll(id, { waitFor: 'exit' })).output.trim();
  };
  expect(await typed('', '\x1b[1;2R', '\x1b[1;5R')).toBe('got ^[1;2R^[1;5R');
  expect(await typed(String.raw`printf 'x\033[6n'; read -d R;`, '\x1b[1;2R')).toBe('got');
});

test("a menu's selection is shown as highlighted", async () => {
  const engine = startEngine();
  const { id } = await engine.run(String.raw`printf 'one\n\033[7mtwo\033[0m\nthree\n'; read`);
  const { highlights, cursor, text } = await engine.screen(id);
  expect(highlights).toEqual([{ row: cursor.row - 2, col: 1, text: 'two' }]);
  expect(text).toContain('"two"');
});
