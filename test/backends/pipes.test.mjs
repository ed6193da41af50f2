import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { spawn as spawnPty } from 'node-pty';
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { resolveLaunch } from '../../src/backends/process/launch';
import { openPipes } from '../../src/backends/pipes/pipes';
import { pretendPlatform } from '../support/platform.mjs';
import { recordLine } from '../support/lineRecorder.mjs';
import { isRunning } from '../support/processes.mjs';
import { scratchFolder } from '../support/scratch.mjs';

const run = (file, args, cwd = '/') =>
  recordLine((sink) => openPipes(resolveLaunch({ file, args, cwd, env: { PATH: process.env.PATH } }), sink));
const sh = (script, cwd) => run('sh', ['-c', script], cwd);
const unix = describe.skipIf(process.platform === 'win32');

unix.each(['one shared pipe', 'separate pipes'])('a program on %s', (kind) => {
  beforeEach(() => {
    if (kind === 'separate pipes') vi.stubEnv('TMPDIR', '/dev/null/none');
    return () => vi.unstubAllEnvs();
  });

  test('has all of both streams delivered before its exit code', async () => {
    const line = await sh('head -c 300000 /dev/zero; head -c 200000 /dev/zero >&2; exit 3');
    expect(await line.ended()).toEqual({ exitCode: 3 });
    expect(line.bytes().length).toBe(500_000);
  });

  test('loses no output to an instant exit', async () => {
    for (let round = 0; round < 20; round++) {
      const line = await run('echo', ['x'.repeat(20_000)]);
      await line.ended();
      expect(line.bytes().length).toBe(20_001);
    }
  });

  test('gets megabytes of input exactly, and then the end of its input', async () => {
    const input = Buffer.concat([randomBytes(5_000_000), Buffer.of(0xe2)]);
    const line = await run('cat', []);
    const written = line.backend.write(input);
    line.backend.closeInput();
    expect(await line.type('too late')).toBe(0);
    expect(await written).toBe(input.length);
    expect(await line.ended()).toEqual({ exitCode: 0 });
    expect(line.bytes().equals(input)).toBe(true);
  });

  test('ends although a background child keeps the pipe, and closing ends that child', async () => {
    const line = await sh('sleep 600 & echo $!');
    expect(await line.ended()).toEqual({ exitCode: 0 });
    expect(isRunning(Number(line.text()))).toBe(true);
    await line.backend.close();
    expect(isRunning(Number(line.text()))).toBe(false);
  });

  test('ends although a background child never stops printing', async () => {
    const line = await sh('while echo more; do sleep 0.02; done &');
    expect(await line.ended()).toEqual({ exitCode: 0 });
  });

  // One shared pipe keeps the order that the program wrote in, split or not.
  if (kind !== 'separate pipes') return;
  test('has no character of one stream split by the other', async () => {
    const line = await sh(`printf 'a\\342\\202'; read x; printf b >&2; read x; printf '\\254'`);
    for (const letter of 'ab') {
      await line.shows(letter);
      await line.type('');
    }
    await line.ended();
    expect(line.text()).toBe('ab€');
  });
});

unix("a program on macOS's kind of pipe", () => {
  /** Only the opening of the output sees the other platform, since the rest needs the real one's process table. */
  function onSocket(script) {
    return recordLine((sink) => {
      const launch = resolveLaunch({ file: 'sh', args: ['-c', script], cwd: '/', env: { PATH: process.env.PATH } });
      const restore = pretendPlatform('darwin');
      const opening = openPipes(launch, sink);
      restore();
      return opening;
    });
  }

  test('writes to a socket, keeps the order of its streams, and is not held up by one large write', async () => {
    const line = await onSocket(
      'test -S /dev/fd/1 && echo socket; echo err >&2; dd if=/dev/zero bs=3000000 count=1 2>/dev/null; echo end >&2',
    );
    expect(await line.ended()).toEqual({ exitCode: 0 });
    expect(line.text() === `socket\nerr\n${'\0'.repeat(3_000_000)}end\n`).toBe(true);
  });
});

unix('a program on pipes', () => {
  test('has its two streams kept in the order of writing, even through /dev/stderr', async () => {
    const line = await sh('for i in $(seq 200); do echo out; echo err >&2; done; echo last > /dev/stderr');
    await line.ended();
    expect(line.text()).toBe(`${'out\nerr\n'.repeat(200)}last\n`);
  });

  test('has what it already wrote handed over by a drain', async () => {
    const cwd = scratchFolder();
    const line = await sh('read x; echo written; : > done; read x', cwd);
    void line.type('');
    // Without yielding, so that only the drain can have read it.
    while (!existsSync(join(cwd, 'done')));
    line.backend.process.drain();
    expect(line.text()).toBe('written\n');
  });

  test('gets exactly as much of an aborted write as was reported', async () => {
    const line = await sh('echo ready; exec wc -c');
    await line.shows('ready\n');
    line.backend.process.signal('SIGSTOP');
    const abort = new AbortController();
    const writes = [5_000_000, 10].map((size) => line.backend.write(Buffer.alloc(size), abort.signal));
    setImmediate(() => abort.abort());
    const [taken, queued] = await Promise.all(writes);
    expect(taken).toBeLessThan(5_000_000);
    expect(queued).toBe(0);
    line.backend.process.signal('SIGCONT');
    expect(await line.type('more')).toBe(5);
    line.backend.closeInput();
    await line.ended();
    expect(Number(line.text().split('\n')[1])).toBe(taken + 5);
  });

  test('takes nothing once it has closed its input', async () => {
    const line = await sh('exec <&-; echo closed; sleep 600');
    await line.shows('closed');
    expect(await line.type('hello')).toBe(0);
  });

  test('releases a blocked write when it is closed', async () => {
    const line = await run('sleep', ['600']);
    const written = line.backend.write(Buffer.alloc(5_000_000));
    await Promise.all([line.backend.close(), line.backend.close()]);
    expect(await written).toBeLessThan(5_000_000);
    expect(await line.ended()).toEqual({ signal: 'SIGHUP' });
  });

  test('is signalled as a group, and not after its exit', async () => {
    const line = await sh(`trap : TERM; sh -c 'echo ready; exec sleep 600'; exit $?`);
    await line.shows('ready');
    line.backend.process.signal('SIGTERM');
    expect(await line.ended()).toEqual({ exitCode: 143 });
    expect(() => line.backend.process.signal('SIGTERM')).not.toThrow();
  });

  test('that cannot start is refused with the cause', async () => {
    const script = join(scratchFolder(), 'script');
    writeFileSync(script, '#!/no/such/interpreter\n', { mode: 0o755 });
    await expect(run(script, [])).rejects.toThrow('its interpreter is missing');
    await expect(run('nonesuch', [])).rejects.toThrow('not found on PATH');
    await expect(run('echo', ['x'.repeat(3_000_000)])).rejects.toThrow('too long');
  });

  test.runIf(process.platform === 'linux')("does not inherit another terminal's master", async () => {
    const terminal = spawnPty('cat', [], {});
    onTestFinished(() => terminal.kill());
    expect(readlinkSync(`/proc/self/fd/${terminal.fd}`)).toContain('ptmx');
    const line = await run('ls', ['-l', '/proc/self/fd']);
    expect(await line.ended()).toEqual({ exitCode: 0 });
    expect(line.text()).not.toContain('ptmx');
  });

  test.runIf(process.platform === 'linux')('leaves no descriptor behind, whether or not it starts', async () => {
    const openDescriptors = () => readdirSync('/proc/self/fd').length;
    await (await run('true', [])).ended();
    const before = openDescriptors();
    for (let round = 0; round < 5; round++) {
      await (await run('cat', [])).backend.close();
      await run('echo', ['x'.repeat(3_000_000)]).catch(() => {});
    }
    expect(openDescriptors()).toBeLessThanOrEqual(before);
  });
});
