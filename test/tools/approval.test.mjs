import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { DEFAULT_ALLOW } from '../../src/tools/settings';
import { openDesk } from '../support/desk.mjs';
import { testWith } from '../support/programs.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { ALL_SHELLS, forEachShell } from '../support/shells.mjs';
import { startSshServer } from '../support/sshServer.mjs';

/** A desk whose calls are an agent's. `approved` answers yes to the call's question, as auto-approval would. */
function agentDesk(options) {
  const desk = openDesk({ kind: 'agent', rules: { allow: DEFAULT_ALLOW, deny: ['touch'] }, ...options });
  const approvalFor = async (tool, input) => ({
    fingerprint: (await desk.review(tool, input))?.fingerprint,
    by: 'the test',
  });
  return {
    ...desk,
    approvalFor,
    approved: async (tool, input) => desk.call(tool, input, { approval: await approvalFor(tool, input) }),
    type: (id, keys) => desk.terminal(id).keyboard.fromPanel(keys),
    files: () => readdirSync(desk.cwd),
  };
}

describe('rules', () => {
  test('an allowed command runs unasked, and the log says which rule allowed it', async () => {
    const desk = agentDesk();
    expect(await desk.review('pty_run', { command: 'git status' })).toBeUndefined();
    expect((await desk.run('echo hi')).output).toBe('hi');
    expect(desk.log).toEqual([
      expect.stringMatching(/^test: run a command: "echo hi"\..*Directory: .*Allowed by the rule "echo"\.$/),
    ]);
  });

  test.each(['git status; mkdir x', 'git status $(mkdir x)', 'git status > x', 'PAGER=x git status', 'git status "'])(
    '%s asks, and does not run without an answer',
    async (command) => {
      const desk = agentDesk();
      expect(await desk.review('pty_run', { command })).toMatchObject({
        text: command,
        details: { Directory: desk.cwd },
      });
      await expect(desk.run(command)).rejects.toThrow('Nothing was done');
      expect([desk.files(), desk.engine.all]).toEqual([[], []]);
    },
  );

  test('an allowed program asks once it gets an environment, which the question shows', async () => {
    const desk = agentDesk();
    expect(await desk.review('pty_spawn', { command: 'git', args: ['status'] })).toBeUndefined();
    const question = await desk.review('pty_spawn', { command: 'git', args: ['status'], env: { GIT_PAGER: 'x y' } });
    expect(question.details.Environment).toBe('GIT_PAGER="x y"');
  });

  test('reading, waiting, Ctrl+C and ending its own terminal never ask', async () => {
    const desk = agentDesk();
    const { id } = await desk.approved('pty_run', { command: "sh -c 'echo up; exec sleep 600'", until: 'up' });
    await desk.read(id);
    await desk.screen(id);
    await desk.poll(id, { timeoutMs: 0 });
    expect((await desk.keys(id, ['Ctrl+C'])).exitCode).toBe(130);
    expect((await desk.kill(id)).state).toBe('exited');
  });

  test("ending a person's terminal asks", async () => {
    const desk = agentDesk();
    const { id } = await desk.spawn(undefined, {}, { kind: 'person' });
    expect((await desk.review('pty_kill', { id })).why).toBe('You opened this terminal.');
    await expect(desk.kill(id)).rejects.toThrow('Nothing was done');
  });

  test.each([
    ['pty_run', { command: 'echo a && touch x' }],
    ['pty_spawn', { command: 'touch x' }],
    ['pty_spawn', { command: 'touch', args: ['x'] }],
    ['pty_spawn', { command: 'sh', args: ['-c', 'touch x'], pty: false }],
    ['pty_spawn', { profile: 'sneaky', args: ['x'] }],
  ])('a denied command is refused through %s %j, approved or not, for agents and extensions', async (tool, input) => {
    const desk = agentDesk({ profiles: { sneaky: { command: 'touch' } } });
    await expect(desk.review(tool, input)).rejects.toThrow('Denied: the rule "touch"');
    for (const kind of ['agent', 'standalone', 'extension']) {
      await expect(desk.call(tool, input, { kind })).rejects.toThrow('Denied');
    }
    expect(desk.files()).toEqual([]);
  });

  test('a question spells out what is invisible', async () => {
    const { text } = await agentDesk().review('pty_run', { command: 'mkdir \u202egpj.sh \x1b[2K\r' });
    expect(text).toBe('mkdir <U+202E>gpj.sh <U+001B>[2K<U+000D>');
  });
});

forEachShell(ALL_SHELLS, (shell, test) => {
  test('a denied command cannot be typed into the shell, whole, in parts, over lines or by editing', async () => {
    const desk = agentDesk({ shell });
    const { id } = await desk.run('echo up');
    const write = (text, submit) => desk.approved('pty_write', { id, text, submit });
    const keys = (...names) => desk.approved('pty_keys', { id, keys: names });
    const denied = (call) => expect(call).rejects.toThrow('Denied');

    await denied(write('touch x'));
    await denied(write('echo a\ntouch x'));
    await denied(keys('toux', 'Backspace', 'ch x', 'C-j'));
    await write('tou', false);
    await denied(write('ch x', false));
    await denied(keys('ch x', 'Enter'));
    await keys('C-c');
    await write('tou\\');
    await denied(write('ch x'));
    await keys('C-c');
    if (shell !== 'sh') {
      await expect(keys('ouch x', 'C-a', 't', 'Enter')).rejects.toThrow('Send the Enter in a call of its own');
      await keys('ouch x', 'C-a', 't');
      await denied(keys('Enter'));
    }
    expect(desk.files()).toEqual([]);
  });

  test('an allowed line that is typed in parts is judged whole', async () => {
    const desk = agentDesk({ shell });
    const { id } = await desk.run('echo up');
    await desk.write(id, 'echo a', { submit: false });
    expect((await desk.review('pty_write', { id, text: ' > x' })).text).toBe('echo a > x');
    expect((await desk.write(id, 'b')).output).toMatch(/^ab$/m);
  });
});

test('deny rules hold in a shell that was started inside ours, and for input that is typed ahead', async () => {
  const desk = agentDesk();
  const { id } = await desk.approved('pty_run', { command: "sh -c 'echo up; exec sleep 600'", until: 'up' });
  await expect.poll(async () => (await desk.review('pty_write', { id, text: '' })).details.Terminal).toContain('sleep');
  await desk.approved('pty_write', { id, text: 'touch x', timeoutMs: 0 });
  expect((await desk.kill(id, { signal: 'SIGTERM' })).notes).toEqual([expect.stringContaining('discarded')]);
  await desk.approved('pty_run', { id, command: 'sh' });
  await expect(desk.approved('pty_write', { id, text: 'touch x' })).rejects.toThrow('Denied');
  expect(desk.files()).toEqual([]);
});

describe('what was approved is what runs', () => {
  test('input that was approved for a program is refused once the shell is there instead', async () => {
    const desk = agentDesk();
    const { id } = await desk.run('cat');
    const input = { id, text: 'mkdir x' };
    const approval = await desk.approvalFor('pty_write', input);
    await desk.keys(id, ['C-c']);
    await expect(desk.call('pty_write', input, { approval })).rejects.toThrow('the terminal changed');
    expect(desk.files()).toEqual([]);
  });

  test('a command is refused once the directory is another, and an Enter once the line is', async () => {
    const desk = agentDesk({ files: { 'sub/file': '' } });
    const { id } = await desk.run('echo up');
    const approval = await desk.approvalFor('pty_run', { command: 'rm file' });
    await desk.approved('pty_run', { command: 'cd sub' });
    await expect(desk.run('rm file', {}, { approval })).rejects.toThrow('the terminal changed');

    await desk.approved('pty_write', { id, text: 'rm fil', submit: false });
    const enter = await desk.approvalFor('pty_keys', { id, keys: ['Enter'] });
    await desk.approved('pty_write', { id, text: 'e', submit: false });
    await expect(desk.keys(id, ['Enter'], {}, { approval: enter })).rejects.toThrow('the terminal changed');
    expect(readdirSync(join(desk.cwd, 'sub'))).toEqual(['file']);
  });
});

testWith('python3').each([
  ['pty_run', 'python3 -q'],
  ...(process.platform === 'linux' ? [['pty_spawn', 'python3 -q; sh']] : []),
])('trust ends with the program, after %s of %s', async (tool, command) => {
  const desk = agentDesk();
  const { id } = await desk.approved(tool, { command });
  expect((await desk.review('pty_write', { id, text: '1' })).trustable.id).toBe(id);
  desk.engine.trust(desk.engine.seat(id), true, 'The person');
  expect((await desk.write(id, '6 * 7')).output).toContain('42');
  await desk.write(id, 'exit()');
  await expect(desk.write(id, 'mkdir x')).rejects.toThrow('Nothing was done');
  expect(desk.files()).toEqual([]);
});

test('a shell at its prompt cannot be trusted', async () => {
  const desk = agentDesk();
  const { id } = await desk.run('echo up');
  expect(() => desk.engine.trust(desk.engine.seat(id), true, 'The person')).toThrow('No program is running');
});

describe('secrets', () => {
  async function expectKeptSecret(desk, start, secret, success) {
    const recording = join(desk.home, 'session.cast');
    const asked = await desk.approved('pty_spawn', { ...start, record: recording });
    expect(asked.state).toBe('secret');
    expect(asked.text).toContain('wait with pty_poll');
    const polled = desk.poll(asked.id, { until: success });
    desk.type(asked.id, secret.slice(0, 3));
    await expect(desk.review('pty_write', { id: asked.id, text: 'x' })).rejects.toThrow('middle of typing');
    desk.type(asked.id, `${secret.slice(3)}\r`);
    const results = [
      await polled,
      await desk.read(asked.id),
      await desk.screen(asked.id),
      await desk.list(),
      await desk.kill(asked.id),
    ];
    const recorded = readFileSync(recording, 'utf8');
    expect([results[0].output, recorded]).toEqual([expect.stringContaining(success), expect.stringContaining(success)]);
    expect(JSON.stringify([results, desk.log, recorded])).not.toContain(secret.slice(3));
  }

  test("a person's password at read -s is in no result, transcript, recording or log", async () => {
    await expectKeptSecret(
      agentDesk(),
      { command: 'read -s -p "Password: " p; echo "length $((${#p}))"' },
      'hunter2secret',
      'length 13',
    );
  });

  testWith('ssh', 'sshd')('nor is one at ssh', async () => {
    const server = await startSshServer(scratchFolder());
    onTestFinished(server.stop);
    const start = { command: 'ssh', args: [...server.passphraseArgs, 'echo in$((1+1))'] };
    await expectKeptSecret(agentDesk(), start, server.passphrase, 'in2');
  });

  test("an agent's own answer asks even in a trusted program, and is not logged", async () => {
    const desk = agentDesk();
    const { id } = await desk.approved('pty_run', { command: 'read -s p; echo ${#p}' });
    desk.engine.trust(desk.engine.seat(id), true, 'The person');
    await expect(desk.write(id, 'default-admin')).rejects.toThrow('Nothing was done');
    expect((await desk.approved('pty_write', { id, text: 'default-admin' })).output).toBe('13');
    expect(desk.log.join()).toContain('answer a password prompt: a secret');
    expect(desk.log.join()).not.toContain('default-admin');
  });
});

describe('the person', () => {
  test('takes a terminal and hands it back', async () => {
    const desk = agentDesk();
    const { id } = await desk.run('echo up');
    desk.engine.takeOver(desk.engine.seat(id), true, 'The person');
    const calls = [
      desk.run('ls', { id }),
      desk.write(id, 'ls'),
      desk.keys(id, ['C-c']),
      desk.kill(id),
      desk.screen(id, { cols: 50 }),
    ];
    await Promise.all(calls.map((call) => expect(call).rejects.toThrow(`The person has taken over ${id}`)));
    expect((await desk.run('echo elsewhere')).id).not.toBe(id);
    desk.type(id, 'echo mine\r');
    expect(await desk.poll(id, { until: '^mine' })).toMatchObject({ notes: ['A person has typed in this terminal.'] });
    desk.engine.takeOver(desk.engine.seat(id), false, 'The person');
    expect(await desk.run('echo back', { id })).toMatchObject({ output: 'back' });
  });

  test('pauses every agent at once, even in the middle of a write', async () => {
    const desk = agentDesk();
    const { id } = await desk.approved('pty_run', { command: 'echo up; sleep 600', until: 'up' });
    const writing = desk.approved('pty_write', {
      id,
      text: 'line\n'.repeat(200_000),
      timeoutMs: 600_000,
      waitFor: 'output',
    });
    await expect.poll(async () => (await desk.read(id, { pattern: 'line' })).matches).toBeGreaterThan(0);
    desk.engine.configure({ ...desk.engine.settings, paused: true });
    expect((await writing).bytesSent).toBeLessThan(1_000_000);
    await expect(desk.run('echo new')).rejects.toThrow('paused agents');
    await expect(desk.keys(id, ['C-c'])).rejects.toThrow('paused agents');
    expect((await desk.list()).paused).toBe(true);
  });

  for (const [place, command] of [
    ['a shell', 'echo up'],
    ['line mode', 'cat'],
    ['a REPL', 'python3 -q'],
  ]) {
    testWith(command.split(' ')[0])(
      `is never typed over in ${place}, until the line is finished or erased`,
      async () => {
        const desk = agentDesk();
        const { id } = await desk.approved('pty_run', { command });
        const write = () => desk.approved('pty_write', { id, text: '' });
        desk.type(id, '12');
        await expect(write()).rejects.toThrow('middle of typing');
        await desk.poll(id, { waitFor: 'quiet' });
        await expect(write()).rejects.toThrow('middle of typing');
        await expect(desk.keys(id, ['C-c'])).rejects.toThrow('middle of typing');
        desk.type(id, '\x7f\x7f');
        expect((await write()).notes).toEqual(['A person has typed in this terminal.']);
      },
    );
  }

  test('does not block a shell by a key that a program took', async () => {
    const desk = agentDesk();
    const { id } = await desk.approved('pty_run', { command: 'read -s -n 1' });
    desk.type(id, 'q');
    await desk.poll(id, { waitFor: 'exit' });
    await desk.poll(id, { waitFor: 'quiet' });
    expect((await desk.run('echo free', { id })).output).toBe('free');
  });
});

describe.runIf(process.platform === 'linux')('inside a shell that is not ours', () => {
  async function nested(command, more) {
    const desk = agentDesk();
    const { id } = await desk.approved('pty_run', { command: 'bash --norc' });
    await desk.approved('pty_write', { id, text: command, ...more });
    return { desk, id };
  }

  testWith('python3')('trust does not cover lines that the program might leave for it', async () => {
    const { desk, id } = await nested('python3 -q');
    desk.engine.trust(desk.engine.seat(id), true, 'The person');
    expect((await desk.write(id, 'touch = 6 * 7; touch')).output).toContain('42');
    await expect(desk.write(id, 'exit()\nmkdir x')).rejects.toThrow('Nothing was done');
    await expect(desk.approved('pty_write', { id, text: 'exit()\ntouch x' })).rejects.toThrow('Denied');
  });

  test('deny rules hold for what is typed ahead', async () => {
    const { desk, id } = await nested("sh -c 'echo up; exec sleep 600'", { until: 'up' });
    await expect(desk.approved('pty_write', { id, text: 'touch x' })).rejects.toThrow('Denied');
  });

  test('the question shows what was typed before', async () => {
    const { desk, id } = await nested('mkdir ', { submit: false });
    expect((await desk.review('pty_write', { id, text: 'x' })).details['Typed before']).toBe('mkdir ');
  });

  testWith('tmux')("in tmux, deny rules hold and a person's line is not typed over after a pause", async () => {
    const desk = agentDesk();
    const args = ['-S', join(desk.home, 'tmux'), '-f', '/dev/null', 'new', "PS1='ready> ' sh"];
    const { id } = await desk.approved('pty_spawn', { command: 'tmux', args, until: 'ready>' });
    await expect(desk.approved('pty_write', { id, text: 'touch x' })).rejects.toThrow('Denied');
    desk.type(id, 'mkdir half');
    await desk.poll(id, { until: 'never', timeoutMs: 2200 });
    await expect(desk.review('pty_write', { id, text: 'ls' })).rejects.toThrow('middle of typing');
  });
});

test('trust is not given to a program other than the one that the question was about', async () => {
  const desk = agentDesk();
  const { id } = await desk.run('cat');
  const { program } = (await desk.review('pty_write', { id, text: 'x' })).trustable;
  await desk.keys(id, ['C-c']);
  await desk.run('head');
  expect(() => desk.engine.trust(desk.engine.seat(id), true, 'The person', program)).toThrow('no longer running');
});
