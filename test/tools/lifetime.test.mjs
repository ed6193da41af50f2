import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/tools/settings';
import { startEngine } from '../support/engine.mjs';
import { isRunning } from '../support/processes.mjs';
import { forEachShell, FULL_SHELLS, RC_FILE } from '../support/shells.mjs';

test('killing a terminal ends a detached grandchild that ignores signals, and frees its port', async () => {
  const engine = startEngine({
    files: {
      'parent.js':
        "require('child_process').spawn(process.execPath, ['holder.js'], { detached: true, stdio: 'inherit' }).unref()",
      'holder.js': `for (const signal of ['SIGHUP', 'SIGTERM']) process.on(signal, () => {});
        require('net').createServer().listen(0, '127.0.0.1', function () { console.log('holds', process.pid, this.address().port, 'now') })`,
    },
  });
  const { id, output } = await engine.run('node parent.js; sleep 600', { until: 'now' });
  const [pid, port] = output.match(/\d+/g).map(Number);
  expect((await engine.kill(id)).state).toBe('exited');
  expect(isRunning(pid)).toBe(false);
  const server = createServer();
  await new Promise((resolve, reject) => server.on('error', reject).listen(port, '127.0.0.1', resolve));
  server.close();
  expect((await engine.read(id, { pattern: 'holds' })).matches).toBe(1);
});

test('a signal goes to the foreground job alone, and cleanup removes the terminal', async () => {
  const engine = startEngine();
  const { id } = await engine.run("sh -c 'echo up; exec sleep 600'", { until: 'up' });
  expect(await engine.kill(id, { signal: 'term' })).toMatchObject({ state: 'idle', exitCode: 143 });
  await engine.kill(id, { cleanup: true });
  await expect(engine.poll(id)).rejects.toThrow(`No terminal ${id}. None is open`);
});

test('200 terminals opened and closed leave no descriptor, process or file', async () => {
  const engine = startEngine();
  const descriptors = () => readdirSync('/dev/fd').length;
  const cycle = async (round) => {
    const { id } = await (round % 2
      ? engine.run('sleep 600 &')
      : engine.spawn('cat', { pty: round % 4 === 0, timeoutMs: 0 }));
    const { pid } = (await engine.list()).terminals[0];
    await engine.kill(id, { cleanup: true });
    return pid;
  };
  for (let round = 0; round < 4; round++) await cycle(round);
  const before = descriptors();
  const pids = [];
  for (let round = 0; round < 200; round++) pids.push(await cycle(round));
  expect(descriptors()).toBe(before);
  expect(pids.filter(isRunning)).toEqual([]);
  expect(readdirSync(engine.registry.folders.scratch)).toEqual([]);
});

test('writing, resizing and killing while the program exits each get a clear answer', async () => {
  const engine = startEngine();
  for (let round = 0; round < 40; round++) {
    const { id } = await engine.spawn('sleep', { args: [String(round / 4000)], timeoutMs: 0 });
    const calls = [
      engine.write(id, 'x\n'.repeat(3000)),
      engine.screen(id, { cols: 40 + round }),
      engine.keys(id, ['C-c']),
      engine.kill(id),
    ];
    for (const { value, reason } of await Promise.allSettled(calls)) {
      expect(value?.id ?? reason.message).toMatch(new RegExp(`^${id}( has exited|$)`));
    }
  }
});

test('paths with spaces, accents and quotes work, as a directory and as a program', async () => {
  const engine = startEngine();
  const folder = join(engine.cwd, "mon dossier é $x 'q'; b");
  mkdirSync(folder);
  writeFileSync(join(folder, 'my tool'), '#!/bin/sh\necho "$PWD|$1"\n', { mode: 0o755 });
  expect((await engine.spawn('./my tool', { cwd: folder, args: ['$(a) b'] })).output).toBe(`${folder}|$(a) b`);
  expect((await engine.spawn(join(folder, 'my tool'))).output).toBe(`${engine.cwd}|`);
  const { id } = await engine.run('true');
  expect(await engine.run('pwd', { cwd: folder })).toMatchObject({ id, output: folder });
  expect((await engine.list()).terminals.at(-1).cwd).toBe(folder);
});

test("the environment has none of the editor's internals, the user's changes, and a UTF-8 locale", async () => {
  const internals = { ELECTRON_RUN_AS_NODE: '1', VSCODE_IPC_HOOK: 'x', TMUX: 'x', LANG: 'C', GONE: 'x' };
  const engine = startEngine({
    inheritedEnv: { PATH: process.env.PATH, ...internals },
    env: { ADDED: 'user', GONE: null },
  });
  const { output } = await engine.spawn('printenv', { env: { OWN: 'call' } });
  expect(output).not.toMatch(/ELECTRON|VSCODE|TMUX=|GONE/);
  expect(output.split('\n')).toEqual(expect.arrayContaining(['ADDED=user', 'OWN=call', 'TERM=xterm-256color']));
  expect(output).toMatch(/^LANG=.*UTF-8$/m);
});

test('a login shell reads the login files, and a shell that cannot be followed is stood in for', async () => {
  const engine = startEngine({ shell: 'cat', home: { '.bash_profile': 'WHICH=login', '.bashrc': 'WHICH=rc' } });
  const { id } = await engine.spawn('bash', { args: ['-l'] });
  expect(await engine.run('echo $WHICH')).toMatchObject({ output: 'rc', notes: ['This shell is bash.'] });
  expect((await engine.run('echo $WHICH', { id })).output).toBe('login');
});

const HISTORY = {
  bash: ['.bash_history', 'echo remembered\n', "shopt -s histappend; PROMPT_COMMAND='history -a'"],
  zsh: ['.zsh_history', 'echo remembered\n', 'HISTFILE=~/.zsh_history SAVEHIST=999 HISTSIZE=999; setopt share_history'],
  fish: ['.local/share/fish/fish_history', '- cmd: echo remembered\n  when: 1\n', ''],
  pwsh: ['.local/share/powershell/PSReadLine/ConsoleHost_history.txt', 'echo remembered\n', ''],
};

forEachShell(FULL_SHELLS, (shell, test) => {
  test("a hundred commands leave the user's history file unchanged, and its entries can be recalled", async () => {
    const [file, content, rc] = HISTORY[shell];
    const engine = startEngine({ shell, home: { [file]: content, [RC_FILE[shell]]: `${rc}\n` } });
    const { id } = await engine.spawn();
    expect((await engine.keys(id, ['Up', 'Enter'])).output).toMatch(/^remembered$/m);
    for (let step = 0; step < 100; step++) {
      await (step % 5 ? engine.run(`echo ${step}`, { id }) : engine.write(id, `echo ${step}`));
    }
    expect((await engine.write(id, 'exit')).state).toBe('exited');
    expect(readFileSync(join(engine.home, file), 'utf8')).toBe(content);
  });
});

test('an exit is announced once to the agent that asked, with the exit code and the last line', async () => {
  const engine = startEngine();
  const notices = [];
  engine.registry.on('notice', ({ text }) => notices.push(text));
  const { id } = await engine.spawn('read; echo build failed; exit 2', { notifyOnExit: true, title: 'build' });
  engine.terminal(id).inputFromView('\r');
  const told = `${id} (build) exited: exit code 2. Last line: build failed`;
  await expect.poll(() => notices).toEqual([told]);
  expect((await engine.run('true')).notes).toEqual([told]);
  expect(await engine.run('true')).not.toHaveProperty('notes');
});

describe('bad input names the cause and the next step, and disturbs no terminal', () => {
  test.each([
    ['pty_poll', { id: 't9' }, 'No terminal t9. Open: t1.'],
    ['pty_screen', {}, /id: missing; expected string/],
    ['pty_poll', {}, 'Give id, or ids'],
    ['pty_poll', { id: 't1', timeout: 5 }, /Unknown field timeout; the fields are id, ids, timeoutMs/],
    ['pty_poll', { id: 't1', timeoutMs: 600_001 }, /timeoutMs.*600000/],
    ['pty_spawn', { command: 'no-such-program' }, /"no-such-program" was not found on PATH/],
    ['pty_spawn', { command: 'ls', cwd: 'nowhere' }, /nowhere does not exist. Create it/],
    ['pty_spawn', { args: ['x'] }, 'args needs a command'],
    ['pty_spawn', { encoding: 'klingon' }, 'Unknown encoding "klingon"'],
    ['pty_spawn', { profile: 'none' }, 'No profile "none"'],
    ['pty_spawn', { command: 'touch x', until: '(' }, 'The pattern "(" is broken'],
    ['pty_spawn', { command: 'touch x', record: '.' }, /Cannot record to .*exists already/],
    ['pty_run', { command: 'touch x', cwd: 'nowhere' }, 'nowhere does not exist'],
    ['pty_run', { command: 'touch x', id: 't1' }, 't1 is not a shell that is at its prompt'],
    ['pty_run', { command: 'touch x\0' }, 'NUL byte'],
    ['pty_write', { id: 't1', text: 'x', until: '(?<=a)b' }, 'without look-around'],
    ['pty_write', { id: 't1', text: 'x', until: 'a'.repeat(2001) }, 'the limit is 2000'],
    ['pty_write', { id: 't1', text: 'x'.repeat(16 * 1024 * 1024 + 1) }, 'the limit is 16777216'],
    ['pty_read', { id: 't1', pattern: '(a{999}){999}' }, /pattern/],
    ['pty_screen', { id: 't1', cols: 5000 }, /cols.*1000/],
    ['pty_kill', { id: 't1', signal: 'SIGFOO' }, 'Unknown signal "SIGFOO"'],
    ['pty_connect', { protocol: 'tcp' }, 'tcp needs a port'],
    ['pty_connect', { protocol: 'serial', port: 1 }, 'port does not apply to serial'],
  ])('%s, case %#', async (tool, input, message) => {
    const engine = startEngine();
    await engine.spawn('cat', { timeoutMs: 0 });
    await expect(engine.call(tool, input)).rejects.toThrow(message);
    expect((await engine.write('t1', 'alive', { until: 'alive' })).output).toMatch(/^alive\nalive/);
    expect([(await engine.list()).terminals.length, existsSync(join(engine.cwd, 'x'))]).toEqual([1, false]);
  });

  test('a write after the exit', async () => {
    const engine = startEngine();
    const { id } = await engine.spawn('true');
    await expect(engine.write(id, 'x')).rejects.toThrow(/has exited.*pty_read/);
  });

  test('one terminal more than the limit, even when they are opened at once', async () => {
    const engine = startEngine({ limits: { ...DEFAULT_LIMITS, terminals: 3 } });
    const results = await Promise.allSettled([1, 2, 3, 4].map(() => engine.spawn('cat', { timeoutMs: 0 })));
    expect(results.map(({ reason }) => reason?.message).filter(Boolean)).toEqual([
      expect.stringMatching(/limit.*pty_kill/),
    ]);
    await engine.kill('t1');
    expect((await engine.spawn('true')).exitCode).toBe(0);
  });
});

test('null stands for a field that is left out', async () => {
  expect((await startEngine().run('echo ok', { id: null, cwd: null })).output).toBe('ok');
});
