import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openDesk } from '../support/desk.mjs';
import { testWith } from '../support/programs.mjs';
import { ALL_SHELLS, forEachShell, RC_FILE } from '../support/shells.mjs';

const contentOf = (desk, name) => readFileSync(join(desk.cwd, name), 'utf8');

forEachShell(ALL_SHELLS, (shell, test, testWith) => {
  test('a 5,000-character line runs whole as the first command', async () => {
    const desk = openDesk({ shell });
    const word = 'x'.repeat(5000);
    expect(await desk.run(`echo ${word}`)).toMatchObject({ state: 'idle', exitCode: 0, output: word });
  });

  test('a 200-line script runs once, with one exit code, as the first command', async () => {
    const desk = openDesk({ shell });
    const numbers = Array.from({ length: 200 }, (_, index) => String(index));
    const result = await desk.run(`${numbers.map((number) => `echo ${number}`).join('\n')}\nsh -c 'exit 7'`);
    expect(result).toMatchObject({ exitCode: 7, output: numbers.join('\n') });
    expect(await desk.poll(result.id)).not.toHaveProperty('exitCode');
  });

  if (shell !== 'fish') {
    test('a heredoc arrives byte for byte, and the command after it runs', async () => {
      const desk = openDesk({ shell });
      const body = '\tindented\n"double" \'single\' $HOME `date` !! a!b \\n\n🎉 漢字  \n\n';
      expect((await desk.run(`cat > file <<'EOF'\n${body}EOF\necho after`)).output).toBe('after');
      expect(contentOf(desk, 'file')).toBe(body);
    });
  }

  test('an exclamation mark is no history expansion', async () => {
    expect(await openDesk({ shell }).run('echo "a!b"')).toMatchObject({ exitCode: 0, output: 'a!b' });
  });

  test('a command may start with a comment or a hyphen, and end with a comment', async () => {
    const desk = openDesk({ shell });
    expect((await desk.run("# it's a comment\necho ok # so is this")).output).toBe('ok');
    expect((await desk.run('-x')).exitCode).toBe(127);
  });

  test.each(['echo "open', "echo 'open", 'echo $(open', 'if true'])(
    '%s is an error at once, and the shell is usable',
    async (command) => {
      const desk = openDesk({ shell });
      const broken = await desk.run(command);
      expect(broken).toMatchObject({ state: 'idle', reason: 'settled' });
      expect(broken.exitCode).toBeGreaterThan(0);
      expect(await desk.run('echo fine')).toMatchObject({ id: broken.id, output: 'fine', exitCode: 0 });
    },
  );

  test('an unfinished line typed at the prompt waits, and Ctrl+C abandons it', async () => {
    const desk = openDesk({ shell });
    const { id } = await desk.spawn();
    expect((await desk.write(id, 'echo "open')).state).toBe('waiting');
    expect((await desk.keys(id, ['C-c'])).state).toBe('idle');
    expect((await desk.run('echo fine', { id })).output).toBe('fine');
  });

  test('a run clears what an agent left typed at the prompt', async () => {
    const desk = openDesk({ shell });
    const { id } = await desk.spawn();
    await desk.write(id, 'touch left; ', { submit: false });
    expect((await desk.run('echo fine', { id })).output).toBe('fine');
    expect(existsSync(join(desk.cwd, 'left'))).toBe(false);
  });

  test('several lines typed at the prompt return after the last', async () => {
    const desk = openDesk({ shell });
    const { id } = await desk.spawn();
    const result = await desk.write(id, "echo one\nsleep 0.2\nsh -c 'exit 4'");
    expect(result).toMatchObject({ state: 'idle', exitCode: 4 });
  });

  test('Ctrl+C, Ctrl+\\, Ctrl+D and Ctrl+Z act as at a keyboard', async () => {
    const desk = openDesk({ shell });
    const sleep = () => desk.run("sh -c 'ulimit -c 0; echo up; exec sleep 60'", { until: 'up' });
    const { id } = await sleep();
    expect((await desk.keys(id, ['C-c'])).exitCode).toBe(130);
    await sleep();
    expect((await desk.keys(id, ['C-\\'])).exitCode).toBe(131);

    await desk.run('cat');
    expect((await desk.keys(id, ['C-z'])).state).toBe('idle');
    expect((await desk.run('fg', { id })).state).toBe('waiting');
    expect((await desk.write(id, 'back')).output).toBe('back\nback\n');
    expect(await desk.keys(id, ['C-d'])).toMatchObject({ state: 'idle', exitCode: 0 });
  });

  testWith('python3')('input that a program leaves unread never reaches the shell', async () => {
    const desk = openDesk({ shell });
    const { id } = await desk.run('python3 -q');
    const result = await desk.write(id, 'exit()\ntouch leaked');
    expect(result).toMatchObject({ state: 'idle', notes: [expect.stringContaining('discarded')] });
    expect((await desk.run('ls', { id })).output).toBe('');
  });

  if (shell !== 'sh') {
    test('a start-up file that asks a question is reported, and eats no part of the command', async () => {
      const desk = openDesk({
        shell,
        home: { [RC_FILE[shell]]: `sh -c 'printf "Update? [y/n] "; read a; echo $a > answer'\n` },
      });
      const asked = await desk.run('echo ran >> log');
      expect(asked).toMatchObject({ state: 'waiting', notes: [expect.stringContaining('not sent')] });
      expect(asked.output).toContain('Update? [y/n]');
      expect((await desk.write(asked.id, 'n')).state).toBe('idle');
      expect(await desk.run('echo ran >> log')).toMatchObject({ id: asked.id, exitCode: 0 });
      expect([contentOf(desk, 'answer'), contentOf(desk, 'log')]).toEqual(['n\n', 'ran\n']);
    });
  }
});

testWith('python3')('an indented function is defined in python3', async () => {
  const desk = openDesk();
  const { id } = await desk.spawn('python3', { args: ['-q'] });
  const defined = await desk.write(id, 'def f(n):\n    if n:\n        return n * f(n - 1)\n    return 1\n');
  expect(defined.output).not.toContain('200~');
  expect((await desk.write(id, 'f(5)')).output).toBe('f(5)\n120\n>>> ');
});

test('an indented function is defined in node', async () => {
  const desk = openDesk();
  const { id } = await desk.spawn(process.execPath, { args: [] });
  const defined = await desk.write(id, 'function f(n) {\n\tif (n) {\n\t\treturn n * f(n - 1);\n\t}\n\treturn 1;\n}');
  expect(defined.output).not.toContain('200~');
  expect((await desk.write(id, 'f(5)')).output).toMatch(/^120$/m);
});

test('a backslash and an n arrive as two characters', async () => {
  const desk = openDesk();
  const { id } = await desk.run('cat > file');
  await desk.write(id, String.raw`a\nb\x03`);
  await desk.keys(id, ['C-d']);
  expect(contentOf(desk, 'file')).toBe('a\\nb\\x03\n');
});

test('10 MB written to cat arrive byte for byte', async () => {
  const desk = openDesk();
  const text = Array.from({ length: 100_000 }, (_, index) => `${index} é\t`.padEnd(100, 'x')).join('\n');
  const { id } = await desk.run('cat > file');
  expect(await desk.write(id, text, { timeoutMs: 100_000 })).toMatchObject({ state: 'waiting', reason: 'settled' });
  await desk.keys(id, ['C-d']);
  expect(contentOf(desk, 'file') === `${text}\n`).toBe(true);
});

test('a write to a program that never reads times out and says how much was taken, and Ctrl+C still works', async () => {
  const desk = openDesk();
  const { id } = await desk.run('echo up; sleep 600', { until: 'up' });
  const result = await desk.write(id, 'touch leaked\n'.repeat(80_000), { timeoutMs: 300 });
  expect(result).toMatchObject({ reason: 'timeout', state: 'running' });
  expect(result.bytesSent).toBeLessThan(1_000_000);
  expect(result.text).toContain(`Only ${result.bytesSent} of 1040001 bytes were taken`);
  expect((await desk.keys(id, ['C-c'])).exitCode).toBe(130);
  expect((await desk.run('ls', { id })).output).toBe('');
});

test('a line longer than line mode holds is refused with the cause, also when it comes in parts', async () => {
  const desk = openDesk();
  const { id } = await desk.run('cat > file');
  const longest = process.platform === 'darwin' ? 1023 : 4095;
  await expect(desk.write(id, 'x'.repeat(longest + 1))).rejects.toThrow(/Nothing was sent.*line mode/);
  await desk.write(id, 'x'.repeat(longest - 1), { submit: false });
  await expect(desk.write(id, 'xx')).rejects.toThrow('line mode');
  await desk.write(id, 'x');
  await desk.keys(id, ['C-d']);
  expect(contentOf(desk, 'file')).toBe(`${'x'.repeat(longest)}\n`);
});

testWith('python3')('a long line reaches a program that has left line mode', async () => {
  const desk = openDesk();
  const { id } = await desk.spawn('python3', { args: ['-q'] });
  expect((await desk.write(id, `len("${'x'.repeat(20_000)}")`, { timeoutMs: 60_000 })).output).toMatch(/^20000$/m);
});

test("arrows follow the program's cursor-key mode", async () => {
  const desk = openDesk();
  const press = async (mode) => {
    const { id } = await desk.run(`stty raw -echo; printf '\\033[?1${mode}'; head -c 3 | od -An -c; stty sane`);
    return (await desk.keys(id, ['Up'])).output.replace(/\s+/g, '');
  };
  expect([await press('l'), await press('h')]).toEqual(['033[A', '033OA']);
});

test('a misspelt chord sends nothing, not even the keys before it', async () => {
  const desk = openDesk();
  const { id } = await desk.run('cat > file');
  await expect(desk.keys(id, ['hello', 'Enter', 'Ctrl+Foo'])).rejects.toThrow('Unknown key "Ctrl+Foo"');
  await desk.keys(id, ['C-d']);
  expect(contentOf(desk, 'file')).toBe('');
});
