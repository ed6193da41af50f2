import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { DEFAULT_ALLOW } from '../../src/tools/settings';
import { startEngine } from '../support/engine.mjs';
import { testWith } from '../support/programs.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { ALL_SHELLS, forEachShell, FULL_SHELLS, isPowerShell } from '../support/shells.mjs';
import { startSshServer } from '../support/sshServer.mjs';

/** A engine whose calls are an agent's. `approved` answers yes to the call's question, as auto-approval would. */
function agentDesk(options) {
  const engine = startEngine({ kind: 'agent', rules: { allow: DEFAULT_ALLOW, deny: ['touch'] }, ...options });
  const approvalFor = async (tool, input) => ({
    fingerprint: (await engine.review(tool, input))?.fingerprint,
    by: 'the test',
  });
  return {
    ...engine,
    approvalFor,
    approved: async (tool, input) => engine.call(tool, input, { approval: await approvalFor(tool, input) }),
    type: (id, keys) => engine.terminal(id).inputFromView(keys),
    files: () => readdirSync(engine.cwd),
  };
}

describe('rules', () => {
  test('an allowed command runs unasked, and the log says which rule allowed it', async () => {
    const engine = agentDesk();
    expect(await engine.review('pty_run', { command: 'git status' })).toBeUndefined();
    expect((await engine.run('echo hi')).output).toBe('hi');
    expect(engine.log).toEqual([
      expect.stringMatching(/^test: run a command: "echo hi"\..*Directory: .*Allowed by the rule "echo"\.$/),
    ]);
  });

  test.each(['git status; mkdir x', 'git status $(mkdir x)', 'git status > x', 'PAGER=x git status', 'git status "'])(
    '%s asks, and does not run without an answer',
    async (command) => {
      const engine = agentDesk();
      expect(await engine.review('pty_run', { command })).toMatchObject({
        text: command,
        details: { Directory: engine.cwd },
      });
      await expect(engine.run(command)).rejects.toThrow('Nothing was done');
      expect([engine.files(), engine.registry.all]).toEqual([[], []]);
    },
  );

  testWith('git')('an allowed program asks once it gets an environment, which the question shows', async () => {
    const engine = agentDesk();
    expect(await engine.review('pty_spawn', { command: 'git', args: ['status'] })).toBeUndefined();
    const question = await engine.review('pty_spawn', { command: 'git', args: ['status'], env: { GIT_PAGER: 'x y' } });
    expect(question.details.Environment).toBe('GIT_PAGER="x y"');
  });

  test('reading, waiting, Ctrl+C and ending its own terminal never ask', async () => {
    const engine = agentDesk();
    const { id } = await engine.approved('pty_run', { command: "sh -c 'echo up; exec sleep 600'", until: 'up' });
    await engine.read(id);
    await engine.screen(id);
    await engine.poll(id, { timeoutMs: 0 });
    expect((await engine.keys(id, ['Ctrl+C'])).exitCode).toBe(130);
    expect((await engine.kill(id)).state).toBe('exited');
  });

  test("ending a person's terminal asks", async () => {
    const engine = agentDesk();
    const { id } = await engine.spawn(undefined, {}, { kind: 'person' });
    expect((await engine.review('pty_kill', { id })).why).toBe('You opened this terminal.');
    await expect(engine.kill(id)).rejects.toThrow('Nothing was done');
  });

  test.each([
    ['pty_run', { command: 'echo a && touch x' }],
    ['pty_spawn', { command: 'touch x' }],
    ['pty_spawn', { command: 'touch', args: ['x'] }],
    ['pty_spawn', { command: 'sh', args: ['-c', 'touch x'], pty: false }],
    ['pty_spawn', { profile: 'sneaky', args: ['x'] }],
  ])('a denied command is refused through %s %j, approved or not, for agents and extensions', async (tool, input) => {
    const engine = agentDesk({ profiles: { sneaky: { command: 'touch' } } });
    await expect(engine.review(tool, input)).rejects.toThrow('Denied: the rule "touch"');
    for (const kind of ['agent', 'standalone', 'extension']) {
      await expect(engine.call(tool, input, { kind })).rejects.toThrow('Denied');
    }
    expect(engine.files()).toEqual([]);
  });

  test('a question spells out what is invisible', async () => {
    const { text } = await agentDesk().review('pty_run', { command: 'mkdir \u202egpj.sh \x1b[2K\r' });
    expect(text).toBe('mkdir <U+202E>gpj.sh <U+001B>[2K<U+000D>');
  });
});

forEachShell(ALL_SHELLS, (shell, test) => {
  test('a denied command cannot be typed into the shell, whole, in parts, over lines or by editing', async () => {
    const engine = agentDesk({ shell });
    const { id } = await engine.run('echo up');
    const write = (text, submit) => engine.approved('pty_write', { id, text, submit });
    const keys = (...names) => engine.approved('pty_keys', { id, keys: names });
    const denied = (call) => expect(call).rejects.toThrow('Denied');

    await denied(write('touch x'));
    await denied(write('echo a\ntouch x'));
    await denied(keys('toux', 'Backspace', 'ch x', 'C-j'));
    await write('tou', false);
    await denied(write('ch x', false));
    await denied(keys('ch x', 'Enter'));
    await keys('C-c');
    await write(isPowerShell(shell) ? 'git status; `' : 'tou\\');
    await denied(write(isPowerShell(shell) ? 'touch x' : 'ch x'));
    await keys('C-c');
    if (FULL_SHELLS.includes(shell)) {
      await expect(keys('ouch x', 'C-a', 't', 'Enter')).rejects.toThrow('Send the Enter in a call of its own');
      await keys('ouch x', 'C-a', 't');
      await denied(keys('Enter'));
    }
    expect(engine.files()).toEqual([]);
  });

  test('an allowed line that is typed in parts is judged whole', async () => {
    const engine = agentDesk({ shell });
    const { id } = await engine.run('echo up');
    await engine.write(id, 'echo a', { submit: false });
    expect((await engine.review('pty_write', { id, text: ' > x' })).text).toBe('echo a > x');
    expect((await engine.write(id, 'b')).output).toMatch(/^ab$/m);
  });
});

test('deny rules hold in a shell that was started inside ours, and for input that is typed ahead', async () => {
  const engine = agentDesk();
  const { id } = await engine.approved('pty_run', { command: "sh -c 'echo up; exec sleep 600'", until: 'up' });
  await expect
    .poll(async () => (await engine.review('pty_write', { id, text: '' })).details.Terminal)
    .toContain('sleep');
  await engine.approved('pty_write', { id, text: 'touch x', timeoutMs: 0 });
  expect((await engine.kill(id, { signal: 'SIGTERM' })).notes).toEqual([expect.stringContaining('discarded')]);
  await engine.approved('pty_run', { id, command: 'sh' });
  await expect(engine.approved('pty_write', { id, text: 'touch x' })).rejects.toThrow('Denied');
  expect(engine.files()).toEqual([]);
});

describe('what was approved is what runs', () => {
  test('input that was approved for a program is refused once the shell is there instead', async () => {
    const engine = agentDesk();
    const { id } = await engine.run('cat');
    const input = { id, text: 'mkdir x' };
    const approval = await engine.approvalFor('pty_write', input);
    await engine.keys(id, ['C-c']);
    await expect(engine.call('pty_write', input, { approval })).rejects.toThrow('the terminal changed');
    expect(engine.files()).toEqual([]);
  });

  test('a command is refused once the directory is another, and an Enter once the line is', async () => {
    const engine = agentDesk({ files: { 'sub/file': '' } });
    const { id } = await engine.run('echo up');
    const approval = await engine.approvalFor('pty_run', { command: 'rm file' });
    await engine.approved('pty_run', { command: 'cd sub' });
    await expect(engine.run('rm file', {}, { approval })).rejects.toThrow('the terminal changed');

    await engine.approved('pty_write', { id, text: 'rm fil', submit: false });
    const enter = await engine.approvalFor('pty_keys', { id, keys: ['Enter'] });
    await engine.approved('pty_write', { id, text: 'e', submit: false });
    await expect(engine.keys(id, ['Enter'], {}, { approval: enter })).rejects.toThrow('the terminal changed');
    expect(readdirSync(join(engine.cwd, 'sub'))).toEqual(['file']);
  });
});

testWith('python3').each([
  ['pty_run', 'python3 -q'],
  ...(process.platform === 'linux' ? [['pty_spawn', 'python3 -q; sh']] : []),
])('trust ends with the program, after %s of %s', async (tool, command) => {
  const engine = agentDesk();
  const { id } = await engine.approved(tool, { command });
  expect((await engine.review('pty_write', { id, text: '1' })).trustable.id).toBe(id);
  engine.registry.trust(engine.registry.get(id), true, 'The person');
  expect((await engine.write(id, '6 * 7')).output).toContain('42');
  await engine.write(id, 'exit()');
  await expect(engine.write(id, 'mkdir x')).rejects.toThrow('Nothing was done');
  expect(engine.files()).toEqual([]);
});

test('a shell at its prompt cannot be trusted', async () => {
  const engine = agentDesk();
  const { id } = await engine.run('echo up');
  expect(() => engine.registry.trust(engine.registry.get(id), true, 'The person')).toThrow('No program is running');
});

describe('secrets', () => {
  async function expectKeptSecret(engine, start, secret, success) {
    const recording = join(engine.home, 'session.cast');
    const asked = await engine.approved('pty_spawn', { ...start, record: recording });
    expect(asked.state).toBe('secret');
    expect(asked.text).toContain('wait with pty_poll');
    const polled = engine.poll(asked.id, { until: success });
    engine.type(asked.id, secret.slice(0, 3));
    await expect(engine.review('pty_write', { id: asked.id, text: 'x' })).rejects.toThrow('middle of typing');
    engine.type(asked.id, `${secret.slice(3)}\r`);
    const results = [
      await polled,
      await engine.read(asked.id),
      await engine.screen(asked.id),
      await engine.list(),
      await engine.kill(asked.id),
    ];
    const recorded = readFileSync(recording, 'utf8');
    expect([results[0].output, recorded]).toEqual([expect.stringContaining(success), expect.stringContaining(success)]);
    expect(JSON.stringify([results, engine.log, recorded])).not.toContain(secret.slice(3));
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
    const engine = agentDesk();
    const { id } = await engine.approved('pty_run', { command: 'read -s p; echo ${#p}' });
    engine.registry.trust(engine.registry.get(id), true, 'The person');
    await expect(engine.write(id, 'default-admin')).rejects.toThrow('Nothing was done');
    expect((await engine.approved('pty_write', { id, text: 'default-admin' })).output).toBe('13');
    expect(engine.log.join()).toContain('answer a password prompt: a secret');
    expect(engine.log.join()).not.toContain('default-admin');
  });
});

describe('the person', () => {
  test('takes a terminal and hands it back', async () => {
    const engine = agentDesk();
    const { id } = await engine.run('echo up');
    engine.registry.takeOver(engine.registry.get(id), true, 'The person');
    const calls = [
      engine.run('ls', { id }),
      engine.write(id, 'ls'),
      engine.keys(id, ['C-c']),
      engine.kill(id),
      engine.screen(id, { cols: 50 }),
    ];
    await Promise.all(calls.map((call) => expect(call).rejects.toThrow(`The person has taken over ${id}`)));
    expect((await engine.run('echo elsewhere')).id).not.toBe(id);
    engine.type(id, 'echo mine\r');
    expect(await engine.poll(id, { until: '^mine' })).toMatchObject({
      notes: ['A person has typed in this terminal.'],
    });
    engine.registry.takeOver(engine.registry.get(id), false, 'The person');
    expect(await engine.run('echo back', { id })).toMatchObject({ output: 'back' });
  });

  test('pauses every agent at once, even in the middle of a write', async () => {
    const engine = agentDesk();
    const { id } = await engine.approved('pty_run', { command: 'echo up; sleep 600', until: 'up' });
    const writing = engine.approved('pty_write', {
      id,
      text: 'line\n'.repeat(200_000),
      timeoutMs: 600_000,
      waitFor: 'output',
    });
    await expect.poll(async () => (await engine.read(id, { pattern: 'line' })).matches).toBeGreaterThan(0);
    engine.registry.configure({ ...engine.registry.settings, paused: true });
    expect((await writing).bytesSent).toBeLessThan(1_000_000);
    await expect(engine.run('echo new')).rejects.toThrow('paused agents');
    await expect(engine.keys(id, ['C-c'])).rejects.toThrow('paused agents');
    expect((await engine.list()).paused).toBe(true);
  });

  for (const [place, command] of [
    ['a shell', 'echo up'],
    ['line mode', 'cat'],
    ['a REPL', 'python3 -q'],
  ]) {
    testWith(command.split(' ')[0])(
      `is never typed over in ${place}, until the line is finished or erased`,
      async () => {
        const engine = agentDesk();
        const { id } = await engine.approved('pty_run', { command });
        const write = () => engine.approved('pty_write', { id, text: '' });
        engine.type(id, '12');
        await expect(write()).rejects.toThrow('middle of typing');
        await engine.poll(id, { waitFor: 'quiet' });
        await expect(write()).rejects.toThrow('middle of typing');
        await expect(engine.keys(id, ['C-c'])).rejects.toThrow('middle of typing');
        engine.type(id, '\x7f\x7f');
        expect((await write()).notes).toEqual(['A person has typed in this terminal.']);
      },
    );
  }

  test('does not block a shell by a key that a program took', async () => {
    const engine = agentDesk();
    const { id } = await engine.approved('pty_run', { command: 'read -s -n 1' });
    engine.type(id, 'q');
    await engine.poll(id, { waitFor: 'exit' });
    await engine.poll(id, { waitFor: 'quiet' });
    expect((await engine.run('echo free', { id })).output).toBe('free');
  });
});

describe.runIf(process.platform === 'linux')('inside a shell that is not ours', () => {
  async function nested(command, more) {
    const engine = agentDesk();
    const { id } = await engine.approved('pty_run', { command: 'bash --norc' });
    await engine.approved('pty_write', { id, text: command, ...more });
    return { engine, id };
  }

  testWith('python3')('trust does not cover lines that the program might leave for it', async () => {
    const { engine, id } = await nested('python3 -q');
    engine.registry.trust(engine.registry.get(id), true, 'The person');
    expect((await engine.write(id, 'touch = 6 * 7; touch')).output).toContain('42');
    await expect(engine.write(id, 'exit()\nmkdir x')).rejects.toThrow('Nothing was done');
    await expect(engine.approved('pty_write', { id, text: 'exit()\ntouch x' })).rejects.toThrow('Denied');
  });

  test('deny rules hold for what is typed ahead', async () => {
    const { engine, id } = await nested("sh -c 'echo up; exec sleep 600'", { until: 'up' });
    await expect(engine.approved('pty_write', { id, text: 'touch x' })).rejects.toThrow('Denied');
  });

  test('the question shows what was typed before', async () => {
    const { engine, id } = await nested('mkdir ', { submit: false });
    expect((await engine.review('pty_write', { id, text: 'x' })).details['Typed before']).toBe('mkdir ');
  });

  testWith('tmux')("in tmux, deny rules hold and a person's line is not typed over after a pause", async () => {
    const engine = agentDesk();
    const args = ['-S', join(engine.home, 'tmux'), '-f', '/dev/null', 'new', "PS1='ready> ' sh"];
    const { id } = await engine.approved('pty_spawn', { command: 'tmux', args, until: 'ready>' });
    await expect(engine.approved('pty_write', { id, text: 'touch x' })).rejects.toThrow('Denied');
    engine.type(id, 'mkdir half');
    await engine.poll(id, { until: 'never', timeoutMs: 2200 });
    await expect(engine.review('pty_write', { id, text: 'ls' })).rejects.toThrow('middle of typing');
  });
});

test('trust is not given to a program other than the one that the question was about', async () => {
  const engine = agentDesk();
  const { id } = await engine.run('cat');
  const { program } = (await engine.review('pty_write', { id, text: 'x' })).trustable;
  await engine.keys(id, ['C-c']);
  await engine.run('head');
  expect(() => engine.registry.trust(engine.registry.get(id), true, 'The person', program)).toThrow(
    'no longer running',
  );
});
