/** What happens when something else goes on in a terminal while an agent uses it. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openDesk } from '../support/desk.mjs';
import { testWith } from '../support/programs.mjs';
import { ALL_SHELLS, forEachShell, FULL_SHELLS, RC_FILE } from '../support/shells.mjs';
import { startTcpServer } from '../support/tcpServer.mjs';

const VI_MODE = { bash: 'set -o vi', zsh: 'bindkey -v', fish: 'fish_vi_key_bindings' };

forEachShell(FULL_SHELLS, (shell, test) => {
  test.each([
    ["vi's command mode", true, ['Escape']],
    ['a recalled line in that mode', true, ['Escape', 'k']],
    ['a history search', false, ['C-r']],
  ])('a run after %s runs its own command, and no other', async (_, vi, keys) => {
    const desk = openDesk({ shell, home: { [RC_FILE[shell]]: vi ? `${VI_MODE[shell]}\n` : '' } });
    const { id } = await desk.spawn();
    await desk.write(id, 'echo once >> log');
    for (const key of keys) await desk.keys(id, [key], { waitFor: 'quiet' });
    expect(await desk.run('echo new', { id })).toMatchObject({ output: 'new', exitCode: 0 });
    expect(readFileSync(join(desk.cwd, 'log'), 'utf8')).toBe('once\n');
  });
});

forEachShell(ALL_SHELLS, (shell, test) => {
  test("every line of a background job's is delivered once, between and during commands", async () => {
    const desk = openDesk({ shell });
    let all = '';
    const keep = ({ earlierOutput = '', output }) => (all += `\n${earlierOutput}\n${output}`);
    keep(await desk.run(`sh -c 'for i in $(seq 300); do echo L$i.; sleep 0.003; done; mkdir done' &`));
    while (!existsSync(join(desk.cwd, 'done'))) keep(await desk.run('echo C'));
    keep(await desk.run('echo C'));
    expect(all.match(/L\d+\./g)).toEqual(Array.from({ length: 300 }, (_, index) => `L${index + 1}.`));
  });
});

forEachShell(['bash', 'zsh', 'sh'], (shell, test) => {
  const traced = (word) => new RegExp(`^\\+\\S* echo ${word}\\n${word}$`);

  test("set -x traces the agent's commands, and nothing of ours", async () => {
    const desk = openDesk({ shell });
    expect((await desk.run('set -x; echo one')).output).toMatch(traced('one'));
    const next = await desk.run('echo two');
    expect([next.output, next.earlierOutput]).toEqual([expect.stringMatching(traced('two')), undefined]);
    expect((await desk.run('set +x; false')).exitCode).toBe(1);
    expect((await desk.run('echo $?')).output).toBe('1');
  });

  test('a set -x that is typed shows no prompt hook', async () => {
    const desk = openDesk({ shell });
    const { id } = await desk.spawn();
    await desk.write(id, 'set -x');
    const lines = (await desk.write(id, 'echo typed')).output.split('\n');
    expect(lines.slice(1).join('\n')).toMatch(traced('typed'));
  });
});

forEachShell(ALL_SHELLS, (shell, test) => {
  test('a run works after a program has left the terminal in raw mode', async () => {
    const desk = openDesk({ shell });
    const { id } = await desk.run('stty raw');
    expect(await desk.run('stty sane; echo usable')).toMatchObject({ id, output: 'usable', exitCode: 0 });
  });
});

test('a command runs in the directory that was shown, even if the start-up files go elsewhere', async () => {
  const desk = openDesk({ home: { '.bashrc': 'cd ~' }, files: { 'sub/file': '' } });
  expect((await desk.run('pwd', { cwd: 'sub' })).output).toBe(join(desk.cwd, 'sub'));
});

testWith('zsh')('start-up files that replace the shell with another get that one', async () => {
  const desk = openDesk({ home: { '.bashrc': 'exec zsh', '.zshrc': '' } });
  expect(await desk.run('echo ${ZSH_VERSION:+zsh}')).toMatchObject({ output: 'zsh', notes: ['This shell is zsh.'] });
  expect((await desk.list()).terminals).toHaveLength(1);
});

test("a script's redirection of standard error does not take the prompt with it", async () => {
  const desk = openDesk();
  const { id } = await desk.run('exec 2>errors');
  expect(await desk.run('echo usable')).toMatchObject({ id, output: 'usable' });
});

test('a run that has to take another shell says that the variables are not there', async () => {
  const desk = openDesk();
  const { id } = await desk.run('A=1; sleep 600', { timeoutMs: 0 });
  expect((await desk.run('echo $A')).notes).toEqual([`${id} is busy, and its variables are not set in this shell.`]);
});

test("two sessions of one client do not share a shell, and a refused run does not change a session's", async () => {
  const desk = openDesk({ rules: { allow: [], deny: ['touch'] } });
  const [one, two] = [await desk.run('true', {}, { session: '1' }), await desk.run('true', {}, { session: '2' })];
  expect(one.id).not.toBe(two.id);
  await expect(desk.run('touch x', { id: two.id }, { session: '1' })).rejects.toThrow('Denied');
  expect((await desk.run('true', {}, { session: '1' })).id).toBe(one.id);
});

test('each new password prompt ends a wait, and one that only asks for Enter is no secret', async () => {
  const desk = openDesk();
  for (let round = 0; round < 2; round++) {
    const { id, ...result } = await desk.run('read -s -p "Password: "');
    expect(result).toMatchObject({ state: 'secret', reason: 'settled' });
    await desk.keys(id, ['C-c']);
  }
  expect((await desk.run('read -s -p "Press Enter to continue"')).state).toBe('waiting');
});

describe('the rest of a call is not typed', () => {
  test('over a person who has begun to type', async () => {
    const desk = openDesk();
    const { id } = await desk.spawn();
    const typing = desk.keys(id, ['echo up; until test -e go; do sleep 0.02; done', 'Enter', 'mkdir late', 'Enter']);
    await expect.poll(async () => (await desk.read(id, { pattern: '^up' })).matches).toBe(1);
    desk.terminal(id).keyboard.fromPanel('echo ');
    await desk.run('mkdir go');
    expect((await typing).text).toContain('a person began to type');
    expect(readdirSync(desk.cwd)).toEqual(['go']);
  });

  test('into a password prompt', async () => {
    const desk = openDesk();
    const { id } = await desk.spawn();
    const result = await desk.keys(id, ['read -s a', 'Enter', 'echo next', 'Enter']);
    expect(result).toMatchObject({
      state: 'secret',
      bytesSent: 10,
      notes: [expect.stringContaining('asks for a password')],
    });
  });

  test('ahead of a command that is still running', async () => {
    const desk = openDesk();
    const { id } = await desk.spawn();
    const result = await desk.keys(id, ['sleep 600', 'Enter', 'tou'], { timeoutMs: 0 });
    expect(result).toMatchObject({
      reason: 'timeout',
      bytesSent: 10,
      notes: [expect.stringContaining('still running')],
    });
  });

  test('but goes on into a program that its first line has started', async () => {
    const desk = openDesk();
    const { id } = await desk.spawn();
    expect((await desk.keys(id, ['head -n 1 | tr a-z A-Z', 'Enter', 'next', 'Enter'])).output).toMatch(/NEXT$/);
  });
});

test('a call that is queued behind a stalled write can be cancelled', async () => {
  const desk = openDesk();
  const { id } = await desk.spawn('sleep', { args: ['600'], timeoutMs: 0 });
  const stalled = desk.write(id, 'line\n'.repeat(200_000), { timeoutMs: 600_000 });
  await expect(desk.write(id, 'x', { timeoutMs: 600_000 }, { signal: AbortSignal.timeout(50) })).rejects.toThrow(
    'still typing',
  );
  await desk.keys(id, ['C-c']);
  expect((await stalled).state).toBe('exited');
});

test('notes leave room for the output, and those that do not fit come later', async () => {
  const desk = openDesk();
  const { id } = await desk.spawn('read; echo own', { timeoutMs: 0 });
  for (let round = 0; round < 5; round++) {
    await desk.spawn(`read; echo ${'x'.repeat(150)}`, { notifyOnExit: true, timeoutMs: 0 });
  }
  for (const { terminal } of desk.engine.all) terminal.keyboard.fromPanel('\r');
  await expect.poll(() => desk.engine.running).toEqual([]);
  const result = await desk.poll(id, { maxBytes: 1000 });
  expect([result.output, JSON.stringify(result).length < 1000]).toEqual(['\nown', true]);
  expect([...result.notes, ...(await desk.list()).notes].filter((note) => note.includes('exited'))).toHaveLength(5);
});

testWith('less')('a redraw counts as output, and a key is not taken for an echo', async () => {
  const desk = openDesk({ files: { long: `${'row\n'.repeat(200)}GOAL\n` } });
  const { id } = await desk.run('less long');
  expect((await desk.keys(id, ['Space'], { waitFor: 'output' })).reason).toBe('output');
  expect((await desk.keys(id, ['G'], { until: 'GOAL' })).reason).toBe('pattern');
});

test('the echo of a write is not the output that it waits for', async () => {
  const desk = openDesk();
  const { id } = await desk.run('read a; sleep 0.3; echo answer; sleep 600');
  expect((await desk.write(id, 'question', { waitFor: 'output' })).output).toBe('question\nanswer\n');
});

test("a peer's reply without a line feed is not learnt as its prompt", async () => {
  const { host, port } = await startTcpServer((socket) =>
    socket.on('data', (line) => socket.write(/json/.test(line) ? '{"a":1}' : 'OK\r\n')),
  );
  const desk = openDesk();
  const { id } = await desk.connect({ protocol: 'tcp', host, port });
  for (const text of ['json', 'a', 'b']) expect((await desk.write(id, text)).reason).toBe('settled');
});
