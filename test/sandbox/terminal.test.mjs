import { existsSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished } from 'vitest';
import { isRunning } from '../support/processes.mjs';
import { startSshServer } from '../support/sshServer.mjs';
import { sandboxTest, startConfined } from './support.mjs';

const test = sandboxTest('python3');
const PERSON = { kind: 'person' };

/** The machine's processes that have this word in their command line. */
function processesWith(word) {
  const has = (pid) => existsSync(`/proc/${pid}`) && readFileSync(`/proc/${pid}/cmdline`, 'utf8').includes(word);
  return readdirSync('/proc').filter((name) => {
    try {
      return /^\d+$/.test(name) && has(name);
    } catch {
      return false;
    }
  });
}

describe('a confined terminal is still a terminal', () => {
  test('job control, Ctrl+C and resizing', async () => {
    const engine = startConfined();
    const { id } = await engine.run('echo started; sleep 600', { until: 'started' });
    await expect.poll(() => engine.terminal(id).foreground().name).toBe('sleep');
    expect((await engine.keys(id, ['C-z'], { until: 'Stopped' })).reason).toBe('pattern');
    await engine.run('fg', { id, until: 'sleep 600' });
    await expect.poll(() => engine.terminal(id).foreground().name).toBe('sleep');
    expect(await engine.keys(id, ['C-c'])).toMatchObject({ state: 'idle', exitCode: 130 });
    await engine.screen(id, { cols: 77, rows: 11 });
    expect((await engine.run('stty size', { id })).output).toBe('11 77');
  });

  test('a program that is started by itself gets one Ctrl+C, and outlives it', async () => {
    const engine = startConfined();
    const { id } = await engine.spawn('python3', { args: ['-q'] });
    expect((await engine.keys(id, ['C-c'])).output.match(/KeyboardInterrupt/g)).toHaveLength(1);
    expect((await engine.write(id, '6 * 7')).output).toMatch(/^42/m);
  });

  test('the kernel proves that a program waits, and a password prompt is known', async () => {
    const engine = startConfined();
    for (const pty of [true, false]) {
      const waiting = await engine.spawn('cat', { pty });
      expect([waiting.state, waiting.inferred]).toEqual(['waiting', undefined]);
    }
    const { id, state } = await engine.run(`python3 -c 'import getpass; print(len(getpass.getpass()))'`);
    expect(state).toBe('secret');
    engine.terminal(id).inputFromView('hunter2\r');
    expect((await engine.poll(id, { until: '^7' })).output).not.toContain('hunter2');
  });

  test.for([true, false])('exit codes and signals are told apart (pty: %s)', async (pty) => {
    const engine = startConfined();
    const ending = (script) => engine.spawn('sh', { args: ['-c', script], pty, waitFor: 'exit' });
    expect(await ending('echo last; exit 137')).toMatchObject({ exitCode: 137, output: 'last' });
    expect(await ending('kill -9 $$')).toMatchObject({ signal: 'SIGKILL', output: '' });
    const { id } = await engine.spawn('cat', { pty });
    expect(await engine.kill(id, { signal: 'SIGUSR1' })).toMatchObject({ signal: 'SIGUSR1' });
  });

  test('ending it is polite, and then leaves nothing, not even what hid', async () => {
    const engine = startConfined({
      files: {
        'server.sh': "trap '' HUP; trap 'sleep 0.1; touch closed; exit' TERM; echo up; while :; do sleep 0.05; done",
      },
    });
    const word = `600.${process.pid}`;
    const { id } = await engine.run(`(env -i setsid sleep ${word} &); sh server.sh`, { until: 'up' });
    await expect.poll(() => processesWith(word)).toHaveLength(1);
    const { pid } = engine.terminal(id).info;
    expect((await engine.kill(id)).state).toBe('exited');
    expect(existsSync(join(engine.cwd, 'closed'))).toBe(true);
    expect([isRunning(pid), processesWith(word)]).toEqual([false, []]);
    await engine.registry.close();
    expect(processesWith(engine.root)).toEqual([]);
  });

  test('what a program leaves in the background runs on, until the terminal is removed', async () => {
    const engine = startConfined();
    const word = `601.${process.pid}`;
    const { id } = await engine.spawn(`trap '' HUP; sleep ${word} & exit 3`, { waitFor: 'exit' });
    await expect.poll(() => processesWith(`sleep\0${word}`)).toHaveLength(1);
    await engine.kill(id, { cleanup: true });
    expect(processesWith(word)).toEqual([]);
  });

  sandboxTest('ssh', 'sshd')('ssh reaches a listed server, and asks for its passphrase', async () => {
    const engine = startConfined();
    const server = await startSshServer(join(engine.root, 'ssh'));
    onTestFinished(server.stop);
    engine.change({ allowedDomains: [`localhost:${server.sshArgs[server.sshArgs.indexOf('-p') + 1]}`] });
    const { id, state, output } = await engine.spawn('ssh', { args: server.passphraseArgs, timeoutMs: 60_000 });
    expect(state, output).toBe('secret');
    await engine.write(id, server.passphrase, { until: '[$#] $', timeoutMs: 60_000 });
    expect((await engine.write(id, 'echo $((6 * 7))', { until: '42' })).reason).toBe('pattern');
  });
});

describe('what lies outside', () => {
  test("another terminal's device, process and files cannot be seen", async () => {
    const engine = startConfined();
    const { id } = await engine.spawn('bash', {}, PERSON);
    const { pid } = engine.terminal(id).info;
    const device = readlinkSync(`/proc/${pid}/fd/0`);
    await engine.spawn('bash');
    const { scratch } = engine.registry.folders;
    expect(readdirSync(scratch).filter((name) => name.startsWith('shell-'))).toHaveLength(2);

    expect((await engine.run(`ls -d ${device} /proc/${pid}`)).output.match(/No such file/g)).toHaveLength(2);
    expect((await engine.run(`ls ${scratch} | grep -c shell-`)).output).toBe('1');
    // The host holds the other side of every terminal.
    expect((await engine.run('ls -l /proc/[0-9]*/fd 2>/dev/null | grep -c ptmx')).output).toBe('0');
    await expect(engine.connect({ protocol: 'serial', path: device })).rejects.toThrow('does not allow the device');
  });

  test("a program has no capability, and cannot write the kernel's settings, even as root", async () => {
    const engine = startConfined();
    const { output } = await engine.run(
      'id -u; grep CapEff /proc/self/status; find /proc/sys/kernel -name "core_*" -writable',
    );
    expect(output).toMatch(new RegExp(`^${process.getuid()}\nCapEff:\\s+0+$`));
  });
});
