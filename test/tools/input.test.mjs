import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { testWith } from '../support/programs.mjs';
import { ALL_SHELLS, forEachShell, isPowerShell, RC_FILE } from '../support/shells.mjs';

const contentOf = (engine, name) => readFileSync(join(engine.cwd, name), 'utf8');

forEachShell(ALL_SHELLS, (shell, test, testWith) => {
  test('a 5,000-character line runs whole as the first command', async () => {
    const engine = startEngine({ shell });
    const word = 'x'.repeat(5000);
    expect(await engine.run(`echo ${word}`)).toMatchObject({ state: 'idle', exitCode: 0, output: word });
  });

  test('a 200-line script runs once, with one exit code, as the first command', async () => {
    const engine = startEngine({ shell });
    const numbers = Array.from({ length: 200 }, (_, index) => String(index));
    const result = await engine.run(`${numbers.map((number) => `echo ${number}`).join('\n')}\nsh -c 'exit 7'`);
    expect(result).toMatchObject({ exitCode: 7, output: numbers.join('\n') });
    expect(await engine.poll(result.id)).not.toHaveProperty('exitCode');
  });

  if (shell !== 'fish') {
    test('a heredoc arrives byte for byte, and the command after it runs', async () => {
      const engine = startEngine({ shell });
      const body = '\tindented\n"double" \'single\' $HOME `date` !! a!b \\n\n🎉 漢字  \n\n';
      const write = isPowerShell(shell)
        ? `@'\n${body}\n'@ | Set-Content -NoNewline file`
        : `cat > file <<'EOF'\n${body}EOF`;
      expect((await engine.run(`${write}\necho after`)).output).toBe('after');
      expect(contentOf(engine, 'file')).toBe(body);
    });
  }

  test('an exclamation mark is no history expansion', async () => {
    expect(await startEngine({ shell }).run('echo "a!b"')).toMatchObject({ exitCode: 0, output: 'a!b' });
  });

  test('a command may start with a comment or a hyphen, and end with a comment', async () => {
    const engine = startEngine({ shell });
    expect((await engine.run("# it's a comment\necho ok # so is this")).output).toBe('ok');
    expect((await engine.run('-x')).exitCode).toBe(isPowerShell(shell) ? 1 : 127);
  });

  test('an unfinished command is an error at once, and the shell is usable', async () => {
    const engine = startEngine({ shell });
    for (const command of ['echo "open', "echo 'open", 'echo $(open', 'if true']) {
      const broken = await engine.run(command);
      expect(broken, command).toMatchObject({ state: 'idle', reason: 'settled' });
      expect(broken.exitCode, command).toBeGreaterThan(0);
      expect(await engine.run('echo fine')).toMatchObject({ id: broken.id, output: 'fine', exitCode: 0 });
    }
  });

  test('an unfinished line typed at the prompt waits, and Ctrl+C abandons it', async () => {
    const engine = startEngine({ shell });
    const { id } = await engine.spawn();
    expect((await engine.write(id, 'echo "open')).state).toBe('waiting');
    expect((await engine.keys(id, ['C-c'])).state).toBe('idle');
    expect((await engine.run('echo fine', { id })).output).toBe('fine');
  });

  test('a run clears what an agent left typed at the prompt', async () => {
    const engine = startEngine({ shell });
    const { id } = await engine.spawn();
    await engine.write(id, 'touch left; ', { submit: false });
    expect((await engine.run('echo fine', { id })).output).toBe('fine');
    expect(existsSync(join(engine.cwd, 'left'))).toBe(false);
  });

  test('several lines typed at the prompt return after the last', async () => {
    const engine = startEngine({ shell });
    const { id } = await engine.spawn();
    const result = await engine.write(id, "echo one\nsleep 0.2\nsh -c 'exit 4'");
    expect(result).toMatchObject({ state: 'idle', exitCode: 4 });
  });

  test('Ctrl+C, Ctrl+\\, Ctrl+D and Ctrl+Z act as at a keyboard', async () => {
    const engine = startEngine({ shell });
    const sleep = () => engine.run("sh -c 'ulimit -c 0; echo up; exec sleep 60'", { until: 'up' });
    const { id } = await sleep();
    expect((await engine.keys(id, ['C-c'])).exitCode).toBe(130);
    // PowerShell has no job control.
    if (isPowerShell(shell)) expect((await engine.run('cat')).state).toBe('waiting');
    else {
      await sleep();
      expect((await engine.keys(id, ['C-\\'])).exitCode).toBe(131);
      await engine.run('cat');
      expect((await engine.keys(id, ['C-z'])).state).toBe('idle');
      expect((await engine.run('fg', { id })).state).toBe('waiting');
    }
    expect((await engine.write(id, 'back')).output).toBe('back\nback\n');
    expect(await engine.keys(id, ['C-d'])).toMatchObject({ state: 'idle', exitCode: 0 });
  });

  testWith('python3')('input that a program leaves unread never reaches the shell', async () => {
    const engine = startEngine({ shell });
    const { id } = await engine.run('python3 -q');
    const result = await engine.write(id, 'exit()\ntouch leaked');
    expect(result).toMatchObject({ state: 'idle', notes: [expect.stringContaining('discarded')] });
    expect((await engine.run('ls', { id })).output).toBe('');
  });

  if (shell !== 'sh') {
    test('a start-up file that asks a question is reported, and eats no part of the command', async () => {
      const engine = startEngine({
        shell,
        home: { [RC_FILE[shell]]: `sh -c 'printf "Update? [y/n] "; read a; echo $a > answer'\n` },
      });
      const asked = await engine.run('echo ran >> log');
      expect(asked).toMatchObject({ state: 'waiting', notes: [expect.stringContaining('not sent')] });
      expect(asked.output).toContain('Update? [y/n]');
      expect((await engine.write(asked.id, 'n')).state).toBe('idle');
      expect(await engine.run('echo ran >> log')).toMatchObject({ id: asked.id, exitCode: 0 });
      expect([contentOf(engine, 'answer'), contentOf(engine, 'log')]).toEqual(['n\n', 'ran\n']);
    });
  }
});

testWith('python3')('an indented function is defined in python3', async () => {
  const engine = startEngine();
  const { id } = await engine.spawn('python3', { args: ['-q'] });
  const defined = await engine.write(id, 'def f(n):\n    if n:\n        return n * f(n - 1)\n    return 1\n');
  expect(defined.output).not.toContain('200~');
  expect((await engine.write(id, 'f(5)')).output).toBe('f(5)\n120\n>>> ');
});

test('an indented function is defined in node', async () => {
  const engine = startEngine();
  const { id } = await engine.spawn(process.execPath, { args: [] });
  const defined = await engine.write(id, 'function f(n) {\n\tif (n) {\n\t\treturn n * f(n - 1);\n\t}\n\treturn 1;\n}');
  expect(defined.output).not.toContain('200~');
  expect((await engine.write(id, 'f(5)')).output).toMatch(/^120$/m);
});

test('a backslash and an n arrive as two characters', async () => {
  const engine = startEngine();
  const { id } = await engine.run('cat > file');
  await engine.write(id, String.raw`a\nb\x03`);
  await engine.keys(id, ['C-d']);
  expect(contentOf(engine, 'file')).toBe('a\\nb\\x03\n');
});

test('10 MB written to cat arrive byte for byte', async () => {
  const engine = startEngine();
  const text = Array.from({ length: 100_000 }, (_, index) => `${index} é\t`.padEnd(100, 'x')).join('\n');
  const { id } = await engine.run('cat > file');
  expect(await engine.write(id, text, { timeoutMs: 100_000 })).toMatchObject({ state: 'waiting', reason: 'settled' });
  await engine.keys(id, ['C-d']);
  expect(contentOf(engine, 'file') === `${text}\n`).toBe(true);
});

test('a write to a program that never reads times out and says how much was taken, and Ctrl+C still works', async () => {
  const engine = startEngine();
  const { id } = await engine.run('echo up; sleep 600', { until: 'up' });
  const result = await engine.write(id, 'touch leaked\n'.repeat(80_000), { timeoutMs: 300 });
  expect(result).toMatchObject({ reason: 'timeout', state: 'running' });
  expect(result.bytesSent).toBeLessThan(1_000_000);
  expect(result.text).toContain(`Only ${result.bytesSent} of 1040001 bytes were taken`);
  expect((await engine.keys(id, ['C-c'])).exitCode).toBe(130);
  expect((await engine.run('ls', { id })).output).toBe('');
});

test('a line longer than line mode holds is refused with the cause, also when it comes in parts', async () => {
  const engine = startEngine();
  const { id } = await engine.run('cat > file');
  const longest = process.platform === 'darwin' ? 1023 : 4095;
  await expect(engine.write(id, 'x'.repeat(longest + 1))).rejects.toThrow(/Nothing was sent.*line mode/);
  await engine.write(id, 'x'.repeat(longest - 1), { submit: false });
  await expect(engine.write(id, 'xx')).rejects.toThrow('line mode');
  await engine.write(id, 'x');
  await engine.keys(id, ['C-d']);
  expect(contentOf(engine, 'file')).toBe(`${'x'.repeat(longest)}\n`);
});

testWith('python3')('a long line reaches a program that has left line mode', async () => {
  const engine = startEngine();
  const { id } = await engine.spawn('python3', { args: ['-q'] });
  expect((await engine.write(id, `len("${'x'.repeat(20_000)}")`, { timeoutMs: 60_000 })).output).toMatch(/^20000$/m);
});

test("arrows follow the program's cursor-key mode", async () => {
  const engine = startEngine();
  const press = async (mode) => {
    const { id } = await engine.run(`stty raw -echo; printf '\\033[?1${mode}'; head -c 3 | od -An -c; stty sane`);
    return (await engine.keys(id, ['Up'])).output.replace(/\s+/g, '');
  };
  expect([await press('l'), await press('h')]).toEqual(['033[A', '033OA']);
});

test('a misspelt chord sends nothing, not even the keys before it', async () => {
  const engine = startEngine();
  const { id } = await engine.run('cat > file');
  await expect(engine.keys(id, ['hello', 'Enter', 'Ctrl+Foo'])).rejects.toThrow('Unknown key "Ctrl+Foo"');
  await engine.keys(id, ['C-d']);
  expect(contentOf(engine, 'file')).toBe('');
});
