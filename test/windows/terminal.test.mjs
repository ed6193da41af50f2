import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { testWith } from '../support/programs.mjs';

/** Windows programs need much of the environment. PowerShell 7's module path would break 5.1. */
const inheritedEnv = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^PSModulePath$/i.test(name)));

/** PowerShell can take this long to start on a busy machine. */
const SLOW = { timeoutMs: 90_000 };

const FILES = {
  'exit.js': 'console.log("out"); console.error("err"); process.exit(Number(process.argv[2]))',
  'forever.js': 'console.log("pid", process.pid, "up"); setInterval(() => {}, 1000)',
  'parent.js': 'require("child_process").spawn(process.execPath, ["forever.js"], { stdio: "inherit" })',
  'arguments.js': 'console.log(JSON.stringify(process.argv.slice(2)))',
  'shim.cmd': '@node "%~dp0arguments.js" %*\r\n',
  'a & é/file': '',
};

const open = (shell) => startEngine({ shell, files: FILES, inheritedEnv });

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

describe.each(['powershell', 'pwsh', 'cmd'])('%s', (shell) => {
  const test = testWith(shell);

  test('runs give their own output and exit code, from the first on', async () => {
    const engine = open(shell);
    const { id, ...first } = await engine.run('node exit.js 7', SLOW);
    expect(first).toMatchObject({ state: 'idle', exitCode: 7, output: 'out\nerr' });
    expect(await engine.run('echo é漢')).toMatchObject({ id, exitCode: 0, output: 'é漢' });
    expect((await engine.run('no-such-program')).exitCode).toBeGreaterThan(0);
    expect(await engine.run('echo one\necho two')).toMatchObject({ id, exitCode: 0, output: 'one\ntwo' });
  });

  test('a run changes directory, and clears what was left on the line', async () => {
    const engine = open(shell);
    const { id } = await engine.run('echo ready', SLOW);
    await engine.write(id, 'mkdir left ', { submit: false });
    expect(await engine.run('echo fine', { id, cwd: 'a & é' })).toMatchObject({ exitCode: 0, output: 'fine' });
    expect((await engine.list()).terminals[0].cwd).toMatch(/\\a & é$/);
    expect(existsSync(join(engine.cwd, 'left'))).toBe(false);
  });

  test('a REPL waits, answers a step, and hands back to the shell', async () => {
    const engine = open(shell);
    const { id } = await engine.run('node', { ...SLOW, until: '^> ' });
    expect((await engine.poll(id)).state).toBe('waiting');
    expect(await engine.write(id, '6*7')).toMatchObject({ state: 'waiting', output: expect.stringMatching(/^42$/m) });
    expect(await engine.write(id, 'process.exit(3)')).toMatchObject({ state: 'idle', exitCode: 3 });
  });

  test('Ctrl+C ends the command and not the shell', async () => {
    const engine = open(shell);
    const { id } = await engine.run('node forever.js', { ...SLOW, until: 'up' });
    let result = await engine.keys(id, ['C-c']);
    // "Terminate batch job (Y/N)?"
    if (shell === 'cmd' && result.state === 'waiting') result = await engine.write(id, 'y');
    expect(result.state).toBe('idle');
    expect(result.exitCode).not.toBe(0);
    expect(await engine.run('echo fine')).toMatchObject({ id, exitCode: 0, output: 'fine' });
  });

  test('a kill ends the grandchildren', async () => {
    const engine = open(shell);
    const { id, output } = await engine.run('node parent.js', { ...SLOW, until: 'up' });
    expect((await engine.kill(id)).state).toBe('exited');
    await expect.poll(() => isRunning(Number(/pid (\d+)/.exec(output)[1]))).toBe(false);
  });

  test('exit ends the terminal with its code', async () => {
    expect(await open(shell).run('exit 3', SLOW)).toMatchObject({ state: 'exited', exitCode: 3 });
  });

  for (const pty of [true, false]) {
    test(`a command line keeps its quotes and its exit code, with pty ${pty}`, async () => {
      const command = 'node arguments.js "a  b"' + (shell === 'cmd' ? ' & ' : '; ') + 'node exit.js 7';
      const result = await open(shell).spawn(command, { ...SLOW, pty, waitFor: 'exit' });
      expect(result).toMatchObject({ exitCode: 7, output: expect.stringContaining('["a  b"]') });
      expect(result.output).not.toContain('CLIXML');
    });
  }
});

describe.each(['powershell', 'pwsh'])('the language of %s', (shell) => {
  const test = testWith(shell);

  test('each way to end has its exit code, also in strict mode', async () => {
    const engine = open(shell);
    const { id } = await engine.run('Set-StrictMode -Version Latest', SLOW);
    for (const [command, exitCode] of [
      ['Get-Item missing', 1],
      ['node exit.js 7', 7],
      ['node exit.js 7', 7],
      ['Get-Item missing', 1],
      ['node exit.js 0 2>&1', 0],
      ['throw "no"', 1],
      ['return', 0],
      ['echo "open', 1],
      ['$unfinished =', 1],
      ['no-such-program; echo after', 0],
    ]) {
      expect(await engine.run(command), command).toMatchObject({ id, state: 'idle', exitCode });
    }
  });

  test('variables, functions and $LASTEXITCODE carry over, and a table arrives with its run', async () => {
    const engine = open(shell);
    await engine.run('$kept = 1; function twice($n) { 2 * $n }; node exit.js 7', SLOW);
    expect((await engine.run('"$(twice $kept) $LASTEXITCODE"')).output).toBe('2 7');
    expect((await engine.run('[pscustomobject]@{ Name = "cell" }')).output).toContain('cell');
  });

  test('a prompt that calls the one before it, as that of a virtual environment does, is followed', async () => {
    const engine = open(shell);
    const wrap = 'function global:prompt { Write-Host -NoNewline "(venv) "; before }';
    const { id } = await engine.run(`Copy-Item Function:prompt Function:before; ${wrap}`, SLOW);
    expect(await engine.run('echo fine')).toMatchObject({ id, exitCode: 0, output: 'fine' });
    expect((await engine.screen(id)).screen).toContain('(venv) PS');
  });

  test('a prompt that is drawn again at Enter, as by a theme, ends no run', async () => {
    const engine = open(shell);
    const editor = '[Microsoft.PowerShell.PSConsoleReadLine]';
    await engine.run(`Set-PSReadLineKeyHandler Enter { ${editor}::InvokePrompt(); ${editor}::AcceptLine() }`, SLOW);
    expect(await engine.run('node exit.js 7')).toMatchObject({ exitCode: 7, output: 'out\nerr' });
  });
});

test.each([true, false])('a .cmd shim gets its arguments unchanged, with pty %s', async (pty) => {
  const args = ['a b', 'c&d', '%PATH%', '"q"', 'e\\', ''];
  const result = await open('cmd').spawn('./shim', { ...SLOW, args, pty, waitFor: 'exit' });
  expect(result).toMatchObject({ exitCode: 0, output: JSON.stringify(args) });
});
