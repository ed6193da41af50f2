/** What is particular to PowerShell 7. It starts slowly, so each test takes one shell through several cases. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { release } from '../support/gate.mjs';
import { testWith } from '../support/programs.mjs';
import { forEachShell, POWERSHELLS, RC_FILE } from '../support/shells.mjs';

const UNTIL_RELEASED = 'while (-not (Test-Path go)) { Start-Sleep -Milliseconds 20 }; Remove-Item go';

forEachShell(POWERSHELLS, (shell, test) => {
  test('each way to end has its exit code, also under a strict profile', async () => {
    const engine = startEngine({
      shell,
      home: { [RC_FILE[shell]]: 'Set-StrictMode -Version Latest\n' },
      files: { 'script.ps1': 'exit 9' },
    });
    const { id } = await engine.run('$null');
    for (const [command, exitCode] of [
      ['Get-Item missing', 1],
      ["sh -c 'exit 7'", 7],
      ["sh -c 'exit 7'", 7],
      ['Get-Item missing', 1],
      ["Get-Item missing; sh -c 'exit 7'", 7],
      ["sh -c 'exit 7'; Get-Item missing", 1],
      ["sh -c 'exit 7'; 'handled'", 0],
      ["sh -c 'exit 6' | Out-Null", 6],
      ["sh -c 'exit 5' && echo no", 5],
      ["sh -c 'echo warning >&2' 2>&1", 0],
      ['./script.ps1', 9],
      ['no-such-program', 1],
      ['no-such-program; echo after', 0],
      ['1 / 0', 1],
      ['throw "no"', 1],
      ['return', 0],
      ['break', 0],
      ['begin { 1 } end { 2 }', 0],
      ['$unfinished =', 1],
      ['$PSNativeCommandUseErrorActionPreference = $true; sh -c "exit 4"', 4],
      ['$ErrorActionPreference = "Stop"; sh -c "exit 3"; "not reached"', 3],
      ['Get-Item missing; "not reached"', 1],
    ]) {
      expect(await engine.run(command), command).toMatchObject({ id, state: 'idle', exitCode });
    }
    expect(await engine.write(id, 'Get-Item missing')).toMatchObject({ state: 'idle', exitCode: 1 });
  });

  test('objects arrive laid out with their own run, and definitions carry over', async () => {
    const engine = startEngine({ shell });
    const output = async (command) => (await engine.run(command)).output.trim();
    expect(await output('1, 2 | % { [pscustomobject]@{ Name = "é$_"; Twice = 2 * $_ } }')).toBe(
      'Name Twice\n---- -----\né1       2\né2       4',
    );
    expect(await output('[pscustomobject]@{ A = 1 } | Format-List')).toBe('A : 1');
    expect(await output('Write-Warning careful; Write-Host -NoNewline end')).toBe('WARNING: careful\nend');
    await engine.run('using namespace System.Text\n$kept = 1; function twice($n) { 2 * $n }; class Box { $Size = 3 }');
    expect(await output('"$(twice $kept) $([Box]::new().Size) $([StringBuilder].Name)"')).toBe('2 3 StringBuilder');
    const { id } = await engine.run('Set-Location Env:');
    expect((await engine.list()).terminals).toMatchObject([{ id, cwd: engine.cwd }]);
  });

  test('Read-Host waits, and is secret in its masked forms, whatever its prompt says', async () => {
    const engine = startEngine({ shell });
    for (const [options, state] of [
      ['Name', 'waiting'],
      ['', 'waiting'],
      ["'Magic word' -MaskInput", 'secret'],
      ['-AsSecureString', 'secret'],
      ["-Prompt 'Password hint'", 'waiting'],
    ]) {
      const { id, ...asked } = await engine.run(`(Read-Host ${options}).Length; Start-Sleep -Milliseconds 200; 'end'`);
      expect(asked, options).toMatchObject({ state, reason: 'settled' });
      const answered = await engine.write(id, 'sesame');
      expect(answered).toMatchObject({ state: 'idle', exitCode: 0, output: expect.stringMatching(/\n6\nend$/) });
      expect(answered.output.includes('sesame')).toBe(state === 'waiting');
    }
    const { id, state } = await engine.run('Get-Credential me');
    expect(state).toBe('secret');
    await engine.keys(id, ['C-c']);
    await engine.run('Read-Host Name');
    expect((await engine.write(id, 'me\nNew-Item leaked')).notes).toEqual([expect.stringContaining('discarded')]);
    expect(await engine.run('Get-ChildItem')).toMatchObject({ id, output: '' });
  });

  test('a progress bar is work, and is not left in the output', async () => {
    const engine = startEngine({ shell });
    const { id } = await engine.run("'earlier'");
    const bar = (percent) => `Write-Progress -Activity Copying -Status half -PercentComplete ${percent}`;
    const command = `'before'; ${bar(50)}; ${UNTIL_RELEASED}; ${bar(100)}; 'after'`;
    expect((await engine.run(command, { until: 'Copying' })).reason).toBe('pattern');
    expect(await engine.poll(id, { timeoutMs: 700 })).toMatchObject({ state: 'running' });
    release(engine);
    expect((await engine.poll(id)).output.trim()).toBe('after');
    expect((await engine.read(id, { pattern: 'Copying +\\[' })).matches).toBe(0);
  });

  test('Ctrl+C ends a cmdlet, a loop or a question with 130, and the rest of the command', async () => {
    const engine = startEngine({ shell });
    for (const [work, wait] of [
      ['Start-Sleep 600', { until: 'up' }],
      ['while ($true) { }', { until: 'up' }],
      ['Read-Host', {}],
    ]) {
      const { id } = await engine.run(`'up'; ${work}; New-Item rest`, wait);
      expect(await engine.keys(id, ['C-c']), work).toMatchObject({ id: 't1', state: 'idle', exitCode: 130 });
    }
    expect(readdirSync(engine.cwd)).toEqual([]);
  });

  test('a prompt that is replaced, wrapped or broken is followed, and that of the debugger is a question', async () => {
    const engine = startEngine({ shell });
    const { id } = await engine.run('$null');
    const wrap =
      'Copy-Item Function:prompt Function:before; function prompt { Write-Host -NoNewline "(venv) "; before }';
    for (const change of ['function prompt { "mine> " }', wrap, 'function prompt { throw }']) {
      expect((await engine.write(id, change)).state).toBe('idle');
      expect(await engine.run("sh -c 'echo out; exit 3'"), change).toMatchObject({ id, exitCode: 3, output: 'out' });
    }
    expect((await engine.screen(id)).screen).toContain('(venv) mine> ');
    await engine.run('function prompt { "PS> " }');
    expect((await engine.run('Wait-Debugger; 6 * 7')).state).toBe('waiting');
    expect(await engine.write(id, 'continue')).toMatchObject({ exitCode: 0, output: expect.stringMatching(/42$/) });
  });
});

const test = testWith('pwsh');

test('a run clears the line in each edit mode, and a prompt that a theme draws again at Enter ends no run', async () => {
  const engine = startEngine({ shell: 'pwsh' });
  for (const mode of ['Windows', 'Vi', 'Emacs']) {
    const { id } = await engine.run(`Set-PSReadLineOption -EditMode ${mode}`);
    await engine.write(id, 'New-Item left; ', { submit: false });
    expect(await engine.run('echo fine'), mode).toMatchObject({ id, exitCode: 0, output: 'fine' });
    expect(await engine.write(id, "echo one\nsh -c 'exit 4'"), mode).toMatchObject({ state: 'idle', exitCode: 4 });
  }
  const editor = '[Microsoft.PowerShell.PSConsoleReadLine]';
  await engine.run(`Set-PSReadLineKeyHandler Enter { ${editor}::InvokePrompt(); ${editor}::AcceptLine() }`);
  expect(await engine.run("sh -c 'echo out; exit 7'")).toMatchObject({ exitCode: 7, output: 'out' });
  expect(readdirSync(engine.cwd)).toEqual([]);
});

test('a command line that is spawned keeps its quotes and its exit code, with a pty and without', async () => {
  const engine = startEngine({ shell: 'pwsh' });
  for (const pty of [true, false]) {
    const result = await engine.spawn(`'a  "b"' > out; sh -c 'exit 7'`, { pty, waitFor: 'exit' });
    expect(result).toMatchObject({ state: 'exited', exitCode: 7 });
    expect(readFileSync(join(engine.cwd, 'out'), 'utf8')).toBe('a  "b"\n');
  }
});

testWith('pwsh')('Ctrl+C ends a Read-Host that has not yet begun to read keys', async () => {
  const engine = startEngine({ shell: 'pwsh' });
  const slow = 'System.Console.WriteLine("up"); System.Threading.Thread.Sleep(300); return "Name";';
  await engine.run(`Add-Type 'public class Slow { public override string ToString() { ${slow} } }'`);
  const { id } = await engine.run('Read-Host ([Slow]::new())', { until: 'up' });
  expect(await engine.keys(id, ['C-c'])).toMatchObject({ state: 'idle', exitCode: 130 });
});
