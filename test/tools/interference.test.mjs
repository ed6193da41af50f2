/** What happens when something else goes on in a terminal while an agent uses it. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { testWith } from '../support/programs.mjs';
import { ALL_SHELLS, forEachShell, FULL_SHELLS, isPowerShell, RC_FILE } from '../support/shells.mjs';
import { startTcpServer } from '../support/tcpServer.mjs';

const VI_MODE = {
  bash: 'set -o vi',
  zsh: 'bindkey -v',
  fish: 'fish_vi_key_bindings',
  pwsh: 'Set-PSReadLineOption -EditMode Vi',
};

forEachShell(FULL_SHELLS, (shell, test) => {
  test.each([
    ["vi's command mode", true, ['Escape']],
    ['a recalled line in that mode', true, ['Escape', 'k']],
    ['a history search', false, ['C-r']],
  ])('a run after %s runs its own command, and no other', async (_, vi, keys) => {
    const engine = startEngine({ shell, home: { [RC_FILE[shell]]: vi ? `${VI_MODE[shell]}\n` : '' } });
    const { id } = await engine.spawn();
    await engine.write(id, 'echo once >> log');
    for (const key of keys) await engine.keys(id, [key], { waitFor: 'quiet' });
    expect(await engine.run('echo new', { id })).toMatchObject({ output: 'new', exitCode: 0 });
    expect(readFileSync(join(engine.cwd, 'log'), 'utf8')).toBe('once\n');
  });
});

forEachShell(ALL_SHELLS, (shell, test) => {
  test("every line of a background job's is delivered once, between and during commands", async () => {
    const engine = startEngine({ shell });
    let all = '';
    const keep = ({ earlierOutput = '', output }) => (all += `\n${earlierOutput}\n${output}`);
    const job = 'for i in $(seq 300); do echo L$i.; sleep 0.003; done; mkdir done';
    keep(await engine.run(isPowerShell(shell) ? `sh -c '(${job}) &'` : `sh -c '${job}' &`));
    while (!existsSync(join(engine.cwd, 'done'))) keep(await engine.run('echo C'));
    keep(await engine.run('echo C'));
    expect(all.match(/L\d+\./g)).toEqual(Array.from({ length: 300 }, (_, index) => `L${index + 1}.`));
  });
});

forEachShell(['bash', 'zsh', 'sh'], (shell, test) => {
  const traced = (word) => new RegExp(`^\\+\\S* echo ${word}\\n${word}$`);

  test("set -x traces the agent's commands, and nothing of ours", async () => {
    const engine = startEngine({ shell });
    expect((await engine.run('set -x; echo one')).output).toMatch(traced('one'));
    const next = await engine.run('echo two');
    expect([next.output, next.earlierOutput]).toEqual([expect.stringMatching(traced('two')), undefined]);
    expect((await engine.run('set +x; false')).exitCode).toBe(1);
    expect((await engine.run('echo $?')).output).toBe('1');
  });

  test('a set -x that is typed shows no prompt hook', async () => {
    const engine = startEngine({ shell });
    const { id } = await engine.spawn();
    await engine.write(id, 'set -x');
    const lines = (await engine.write(id, 'echo typed')).output.split('\n');
    expect(lines.slice(1).join('\n')).toMatch(traced('typed'));
  });
});

forEachShell(ALL_SHELLS, (shell, test) => {
  test('a run works after a program has left the terminal in raw mode', async () => {
    const engine = startEngine({ shell });
    const { id } = await engine.run('stty raw');
    expect(await engine.run('stty sane; echo usable')).toMatchObject({ id, output: 'usable', exitCode: 0 });
  });
});

test('a command runs in the directory that was shown, even if the start-up files go elsewhere', async () => {
  const engine = startEngine({ home: { '.bashrc': 'cd ~' }, files: { 'sub/file': '' } });
  expect((await engine.run('pwd', { cwd: 'sub' })).output).toBe(join(engine.cwd, 'sub'));
});

testWith('zsh')('start-up files that replace the shell with another get that one', async () => {
  const engine = startEngine({ home: { '.bashrc': 'exec zsh', '.zshrc': '' } });
  expect(await engine.run('echo ${ZSH_VERSION:+zsh}')).toMatchObject({ output: 'zsh', notes: ['This shell is zsh.'] });
  expect((await engine.list()).terminals).toHaveLength(1);
});

test("a script's redirection of standard error does not take the prompt with it", async () => {
  const engine = startEngine();
  const { id } = await engine.run('exec 2>errors');
  expect(await engine.run('echo usable')).toMatchObject({ id, output: 'usable' });
});

test('a run that has to take another shell says that the variables are not there', async () => {
  const engine = startEngine();
  const { id } = await engine.run('A=1; sleep 600', { timeoutMs: 0 });
  expect((await engine.run('echo $A')).notes).toEqual([`${id} is busy, and its variables are not set in this shell.`]);
});

test("two sessions of one client do not share a shell, and a refused run does not change a session's", async () => {
  const engine = startEngine({ rules: { allow: [], deny: ['touch'] } });
  const [one, two] = [await engine.run('true', {}, { session: '1' }), await engine.run('true', {}, { session: '2' })];
  expect(one.id).not.toBe(two.id);
  await expect(engine.run('touch x', { id: two.id }, { session: '1' })).rejects.toThrow('Denied');
  expect((await engine.run('true', {}, { session: '1' })).id).toBe(one.id);
});

test('each new password prompt ends a wait, and one that only asks for Enter is no secret', async () => {
  const engine = startEngine();
  for (let round = 0; round < 2; round++) {
    const { id, ...result } = await engine.run('read -s -p "Password: "');
    expect(result).toMatchObject({ state: 'secret', reason: 'settled' });
    await engine.keys(id, ['C-c']);
  }
  expect((await engine.run('read -s -p "Press Enter to continue"')).state).toBe('waiting');
});

describe('the rest of a call is not typed', () => {
  test('over a person who has begun to type', async () => {
    const engine = startEngine();
    const { id } = await engine.spawn();
    const typing = engine.keys(id, ['echo up; until test -e go; do sleep 0.02; done', 'Enter', 'mkdir late', 'Enter']);
    await expect.poll(async () => (await engine.read(id, { pattern: '^up' })).matches).toBe(1);
    engine.terminal(id).inputFromView('echo ');
    await engine.run('mkdir go');
    expect((await typing).text).toContain('a person began to type');
    expect(readdirSync(engine.cwd)).toEqual(['go']);
  });

  test('into a password prompt', async () => {
    const engine = startEngine();
    const { id } = await engine.spawn();
    const result = await engine.keys(id, ['read -s a', 'Enter', 'echo next', 'Enter']);
    expect(result).toMatchObject({
      state: 'secret',
      bytesSent: 10,
      notes: [expect.stringContaining('asks for a password')],
    });
  });

  test('ahead of a command that is still running', async () => {
    const engine = startEngine();
    const { id } = await engine.spawn();
    const result = await engine.keys(id, ['sleep 600', 'Enter', 'tou'], { timeoutMs: 0 });
    expect(result).toMatchObject({
      reason: 'timeout',
      bytesSent: 10,
      notes: [expect.stringContaining('still running')],
    });
  });

  test('but goes on into a program that its first line has started', async () => {
    const engine = startEngine();
    const { id } = await engine.spawn();
    expect((await engine.keys(id, ['head -n 1 | tr a-z A-Z', 'Enter', 'next', 'Enter'])).output).toMatch(/NEXT$/);
  });
});

test('a call that is queued behind a stalled write can be cancelled', async () => {
  const engine = startEngine();
  const { id } = await engine.spawn('sleep', { args: ['600'], timeoutMs: 0 });
  const stalled = engine.write(id, 'line\n'.repeat(200_000), { timeoutMs: 600_000 });
  await expect(engine.write(id, 'x', { timeoutMs: 600_000 }, { signal: AbortSignal.timeout(50) })).rejects.toThrow(
    'still typing',
  );
  await engine.keys(id, ['C-c']);
  expect((await stalled).state).toBe('exited');
});

test('notes leave room for the output, and those that do not fit come later', async () => {
  const engine = startEngine();
  const { id } = await engine.spawn('read; echo own', { timeoutMs: 0 });
  for (let round = 0; round < 5; round++) {
    await engine.spawn(`read; echo ${'x'.repeat(150)}`, { notifyOnExit: true, timeoutMs: 0 });
  }
  for (const { terminal } of engine.registry.all) terminal.inputFromView('\r');
  await expect.poll(() => engine.registry.running).toEqual([]);
  const result = await engine.poll(id, { maxBytes: 1000 });
  expect([result.output, JSON.stringify(result).length < 1000]).toEqual(['\nown', true]);
  expect([...result.notes, ...(await engine.list()).notes].filter((note) => note.includes('exited'))).toHaveLength(5);
});

testWith('less')('a redraw counts as output, and a key is not taken for an echo', async () => {
  const engine = startEngine({ files: { long: `${'row\n'.repeat(200)}GOAL\n` } });
  const { id } = await engine.run('less long');
  expect((await engine.keys(id, ['Space'], { waitFor: 'output' })).reason).toBe('output');
  expect((await engine.keys(id, ['G'], { until: 'GOAL' })).reason).toBe('pattern');
});

test('the echo of a write is not the output that it waits for', async () => {
  const engine = startEngine();
  const { id } = await engine.run('read a; sleep 0.3; echo answer; sleep 600');
  expect((await engine.write(id, 'question', { waitFor: 'output' })).output).toBe('question\nanswer\n');
});

test("a peer's reply without a line feed is not learnt as its prompt", async () => {
  const { host, port } = await startTcpServer((socket) =>
    socket.on('data', (line) => socket.write(/json/.test(line) ? '{"a":1}' : 'OK\r\n')),
  );
  const engine = startEngine();
  const { id } = await engine.connect({ protocol: 'tcp', host, port });
  for (const text of ['json', 'a', 'b']) expect((await engine.write(id, text)).reason).toBe('settled');
});
