import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { hostname, userInfo } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { quote } from '../../src/text/quoting';
import { startEngine } from '../support/engine.mjs';
import { asNobody, inContainer, inTmux, overSsh } from '../support/innerShells.mjs';
import { testWith } from '../support/programs.mjs';

const HERE = `${userInfo().username}@${hostname()}`;
const IS_ROOT = process.getuid() === 0;
const IS_CONFINED = Boolean(process.env.TEST_SANDBOX);
const SSH = ['ssh', 'sshd'];
const numbers = (count) => Array.from({ length: count }, (_, index) => index + 1).join('\n');

async function enter(way, options) {
  const engine = startEngine(options);
  const { id, state, output } = await engine.run(way.enter);
  expect(state, output).toBe('waiting');
  return { engine, id, run: (command, more, caller) => engine.run(command, { id, ...more }, caller) };
}

async function exercise({ engine, id, run }, shell, where) {
  const first = await run('echo hello; sh -c "exit 7"');
  expect(first).toMatchObject({ state: 'idle', exitCode: 7, output: 'hello', where });
  expect(first.text).toContain(`${id} on ${where}: idle, exit code 7`);

  await run(shell === 'fish' ? 'set kept yes; cd /usr' : 'kept=yes; cd /usr');
  expect((await run('echo $kept $PWD')).output).toBe('yes /usr');
  expect((await run('pwd', { cwd: 'lib' })).output).toBe('/usr/lib');

  const text = `${'tab\t! \\n %s "é漢" \'q\' ~. $x `y` \x03\x02\x1b\r\n~.\n'.repeat(600)}${'x'.repeat(9000)}`;
  const sum = await run(`printf %s ${quote(text, shell === 'fish' ? 'fish' : 'posix')} | md5sum`);
  expect(sum.output).toBe(`${createHash('md5').update(text).digest('hex')}  -`);
  expect((await run('seq 20000', { maxBytes: 200_000 })).output).toBe(numbers(20_000));

  const asked = await run(`sh -c 'printf "Name: "; read name; echo "hi $name"'`);
  expect(asked).toMatchObject({ state: 'waiting', output: 'Name: ' });
  expect(await engine.write(id, 'Ada')).toMatchObject({ state: 'idle', exitCode: 0, output: 'Ada\nhi Ada' });

  await run(`sh -c 'echo up; exec sleep 600'; echo after`, { until: '^up' });
  expect(await engine.keys(id, ['C-c'])).toMatchObject({ state: 'idle', exitCode: 130 });
  expect((await run('echo "open')).exitCode).toBeGreaterThan(0);
  expect(await run('echo fine')).toMatchObject({ exitCode: 0, output: 'fine' });
}

async function leave({ engine, id, run }, where) {
  const left = await run('exit', { waitFor: 'exit' });
  expect(left).toMatchObject({ state: 'idle', notes: [`${id} is no longer in the shell on ${where}.`] });
  expect(left).not.toHaveProperty('where');
  expect((await run('pwd')).output).toBe(engine.cwd);
}

const filesIn = (home) => readdirSync(home, { recursive: true }).filter((name) => !name.includes('fish/'));

describe.each([
  ['over ssh', overSsh, SSH, ['bash', 'zsh', 'fish', 'dash', 'busybox'], HERE],
  // In the sandbox, root has a read-only /proc, and so cannot make a user namespace.
  ...(IS_ROOT && IS_CONFINED
    ? []
    : [['in a container', inContainer, ['bwrap', 'script'], ['bash', 'busybox'], `${userInfo().username}@box`]]),
  ['in tmux', inTmux, ['tmux'], ['bash', 'zsh', 'fish', 'dash'], HERE],
  // Only root needs no password, and nothing in the sandbox can become another user.
  ...(IS_ROOT && !IS_CONFINED ? [['as another user', asNobody, ['su'], ['bash'], `nobody@${hostname()}`]] : []),
])('%s', (_, wayInto, programs, shells, where) => {
  for (const shell of shells) {
    testWith(...programs, shell)(`${shell} runs commands, and keeps no trace of them`, async () => {
      const way = await wayInto(shell);
      const before = filesIn(way.home);
      const session = await enter(way);
      await exercise(session, shell, where);
      await leave(session, where);
      expect(filesIn(way.home)).toEqual(before);
      expect(readFileSync(join(way.home, 'history'), 'utf8')).toBe('echo earlier\n');
      const fishHistory = join(way.home, '.local/share/fish/fish_history');
      expect(existsSync(fishHistory) ? readFileSync(fishHistory, 'utf8') : '').toBe('');
    });
  }
});

describe('two of them nested', () => {
  testWith(...SSH, 'tmux')('tmux behind ssh', async () => {
    const ssh = await overSsh('bash');
    const session = await enter(ssh);
    expect((await session.run(inTmux('bash', ssh.home).enter)).state).toBe('waiting');
    await exercise(session, 'bash', HERE);
    expect(await session.run('exit', { waitFor: 'exit' })).toMatchObject({ state: 'idle', where: HERE });
    await leave(session, HERE);
  });

  testWith(
    ...SSH,
    'tmux',
    'zsh',
  )('ssh in a pane that was never a shell of ours', async () => {
    const ssh = await overSsh('zsh');
    await exercise(await enter(inTmux(quote(ssh.enter, 'posix'))), 'zsh', HERE);
  });

  testWith(
    ...SSH,
    'bwrap',
    'script',
  )('a container behind ssh, entered by typing', async () => {
    const { engine, id, run } = await enter(await overSsh('bash'));
    await engine.write(id, inContainer('dash').enter);
    expect(await run('uname -n')).toMatchObject({ output: 'box', where: expect.stringMatching(/@box$/) });
    expect((await run('exit')).state).toBe('waiting');
    expect(await run('uname -n')).toMatchObject({ output: hostname(), where: HERE });
  });
});

testWith('tmux')("the person sees tmux with the command as if typed, and tmux's own keys still work", async () => {
  const { engine, id, run } = await enter(inTmux('bash'));
  await run('first=1; echo hello');
  await expect
    .poll(async () => (await engine.screen(id)).screen)
    .toMatch(/^far\$ first=1; echo hello\nhello\nfar\$\n+\[0\]/);
  expect((await engine.keys(id, ['C-b', 'c'], { until: '1:.*\\*[^]*$', waitFor: 'quiet' })).screen).toMatch(
    /\[0\] 0:.* 1:/,
  );
  await expect.poll(async () => (await engine.poll(id)).screen).toMatch(/[$#] *\n/);
  expect((await run('echo "[$first]"')).output).toBe('[]');
});

describe('over ssh', () => {
  const test = testWith(...SSH);

  test('a terminal that is only ssh takes commands, and ends with it', async () => {
    const ssh = await overSsh('bash');
    const engine = startEngine();
    const { id } = await engine.spawn(ssh.enter);
    expect(await engine.run('echo hi', { id })).toMatchObject({ output: 'hi', exitCode: 0, where: HERE });
    expect(await engine.run('exit 3', { id })).toMatchObject({ state: 'exited', exitCode: 3 });
  });

  test('without an id, a command goes to a shell of our own, in the directory that we left', async () => {
    const { engine, id, run } = await enter(await overSsh('bash'));
    await run('cd /usr');
    const own = await engine.run('pwd');
    expect([own.id === id, own.output, own.where]).toEqual([false, engine.cwd, undefined]);
  });

  test.each([true, false])(
    'a command is not run at home after a dropped connection (followed: %s)',
    async (followed) => {
      const { engine, id, run } = await enter(await overSsh('bash'));
      if (followed) await run('true');
      await engine.keys(id, ['Enter', '~.'], { waitFor: 'quiet' }, { session: 'another' });
      await expect.poll(async () => (await engine.list()).terminals[0].exitCode).toBe(255);
      await expect(run('mkdir meant-for-there')).rejects.toThrow('has left the inner shell');
      expect(await engine.poll(id)).toMatchObject({ exitCode: 255, output: expect.stringContaining('closed') });
      expect((await run('ls')).output).toBe('');
    },
  );

  test('commands arrive whole and unseen, on either side of the length that fits in one line', async () => {
    const { engine, id, run } = await enter(await overSsh('bash'));
    let shown = '';
    engine.terminal(id).on('output', (chunk) => (shown += chunk));
    for (let length = 1; length < 400; length += 7) {
      const text = '%é'.padEnd(length, 'x');
      expect(await run(`echo '${text}'`)).toMatchObject({ exitCode: 0, output: text });
    }
    expect(shown).toContain('x'.repeat(390));
    expect(shown).not.toContain('__at_text');
  });

  test('a connection that drops during a command is reported', async () => {
    const { id, run } = await enter(await overSsh('bash'));
    const { exitCode, notes } = await run('kill -9 $PPID; sleep 600');
    expect([exitCode, notes]).toEqual([255, [`${id} is no longer in the shell on ${HERE}.`]]);
  });

  test("the far side is never told the outer shell's nonce, and cannot end its command", async () => {
    const ssh = await overSsh('bash');
    const engine = startEngine();
    const { id, output: outer } = await engine.run('echo $__at_nonce');
    await engine.run(ssh.enter);
    const run = (command) => engine.run(command, { id, maxBytes: 100_000 });
    expect((await run('set; env')).output).not.toContain(outer);
    // Our own functions and variables hold no mark that printing them would send.
    expect((await run(String.raw`set | grep -c $'\e]633'`)).output).toBe('0');
    const forged = await run(String.raw`printf '\033]633;D;0\a\033]633;D;0;0000000000000000\a'; sleep 0.2; (exit 5)`);
    expect(forged).toMatchObject({ exitCode: 5, where: HERE });
  });

  test('rules judge the commands, and the question says where they run', async () => {
    const way = await overSsh('bash');
    const { engine, id, run } = await enter(way, { rules: { allow: ['echo'], deny: ['touch'] } });
    const agent = { kind: 'agent' };
    const question = async () => (await engine.review('pty_run', { id, command: 'mkdir x' }, agent)).details;
    const before = (await engine.screen(id)).screen;
    await expect(run('touch x', {}, agent)).rejects.toThrow('Denied');
    expect((await question()).Terminal).toMatch(/in the shell that 'ssh' .* has led to$/);
    expect((await engine.screen(id)).screen).toBe(before);

    expect((await run('echo allowed', {}, agent)).output).toBe('allowed');
    expect(await question()).toEqual({
      Terminal: expect.stringContaining(`on ${HERE} through 'ssh'`),
      Directory: way.home,
    });
    await expect(engine.write(id, 'touch x', {}, agent)).rejects.toThrow('Denied');
  });

  test('the lines of a write that follow an exit do not run in the outer shell', async () => {
    const { engine, id, run } = await enter(await overSsh('dash'));
    await run('true');
    expect(await engine.write(id, 'exit\nmkdir at-home')).toHaveProperty('bytesSent');
    await engine.poll(id, { waitFor: 'exit' });
    expect((await run('ls')).output).toBe('');
  });
});

describe('what is not a shell is refused', () => {
  for (const [program, command] of [
    ['python3', 'python3 -q'],
    ['python3', `python3 -qic 'import sys; sys.ps1 = "py$ "'`],
    ['node', 'node'],
    ['sqlite3', 'sqlite3'],
    ['gdb', 'gdb -q'],
    ['vim', `vim -u NONE -c 'call setline(1, "a$ ")' -c 'startinsert!'`],
    ['bash', `read -p 'Price in $ '`],
  ]) {
    testWith(program)(`${command}, with nothing typed`, async () => {
      const { engine, id, run } = await enter({ enter: command });
      const before = (await engine.screen(id)).screen;
      await expect(run('mkdir ran')).rejects.toThrow('is busy');
      expect((await engine.screen(id)).screen).toBe(before);
    });
  }

  testWith('python3', 'script')(
    'a REPL behind a relay that has the prompt of a shell gets only the probe',
    async () => {
      const repl = `python3 -qic 'import sys; sys.ps1 = "py$ "'`;
      const { engine, id, run } = await enter({ enter: `script -qec ${quote(repl, 'posix')} /dev/null` });
      const before = readdirSync(engine.cwd);
      await expect(run('mkdir ran')).rejects.toThrow('did not answer as bash, zsh, fish or sh does');
      expect((await engine.write(id, '6 * 7')).output).toMatch(/Error[^]*\n42\npy\$ $/);
      expect(readdirSync(engine.cwd)).toEqual(before);
    },
  );

  test('a prompt with half a line after it', async () => {
    const { engine, id, run } = await enter({ enter: 'bash --norc' });
    await engine.write(id, 'echo $ ', { submit: false });
    await expect(run('true')).rejects.toThrow('is busy');
  });
});

describe("a user's own shell that reaches its prompt without our marks", () => {
  for (const [name, program, ending] of [
    ['exec tmux', 'tmux', () => `[ -n "$TMUX" ] || exec ${inTmux('bash').tmux.join(' ')} new bash`],
    ['a read-only PROMPT_COMMAND', 'bash', () => 'readonly PROMPT_COMMAND=:'],
    ['a read-only PROMPT_COMMAND that sets PS1', 'bash', () => `readonly PROMPT_COMMAND='PS1="themed$ "'`],
    ['a read-only PS1', 'bash', () => `readonly PS1='fixed$ '`],
    ['exec bash', 'bash', () => '[ -n "$AGAIN" ] || AGAIN=1 exec bash'],
    ['exec script', 'script', () => '[ -n "$LOGGED" ] || LOGGED=1 exec script -qc bash /dev/null'],
  ]) {
    testWith(program)(`runs commands after ${name}`, async () => {
      const engine = startEngine({
        home: { '.bashrc': `alias greet='echo hello'\n${ending()}\n` },
        files: { 'sub/a': '' },
      });
      const first = await engine.run('greet; pwd; (exit 3)', { cwd: 'sub' });
      expect(first).toMatchObject({ state: 'idle', exitCode: 3, output: `hello\n${join(engine.cwd, 'sub')}` });
      expect(first).not.toHaveProperty('where');
      expect(await engine.run('ls')).toMatchObject({ id: first.id, exitCode: 0, output: 'a' });
      expect((await engine.list()).terminals).toHaveLength(1);
    });
  }

  test('a start-up question is reported again by the same terminal, and nothing is typed into it', async () => {
    const engine = startEngine({ home: { '.bashrc': `read -p 'Update? [Y/n] ' answer; echo "[$answer]"` } });
    const { id } = await engine.run('true');
    expect(await engine.run('true')).toMatchObject({ id, state: 'waiting' });
    expect((await engine.write(id, 'n')).output).toContain('[n]');
  });
});
