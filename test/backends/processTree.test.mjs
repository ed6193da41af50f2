import { spawn, spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { readLinuxProcessTable } from '../../src/backends/process/linuxProcessTable';
import { endProcessTree, SESSION_VARIABLE } from '../../src/backends/process/processTree';
import { readPsProcessTable } from '../../src/backends/process/psProcessTable';
import { endUnixProcessTree, shareScans } from '../../src/backends/process/unixProcessTree';
import { isRunning } from '../support/processes.mjs';
import { testWith } from '../support/programs.mjs';
import { scratchFolder } from '../support/scratch.mjs';

/** Runs a script as a session leader, and waits for the line of pids that it prints. */
async function startTree(script, cwd) {
  const marker = randomUUID();
  const env = { PATH: process.env.PATH, [SESSION_VARIABLE]: marker };
  const child = spawn('sh', ['-c', script], { cwd, env, detached: true });
  const exited = once(child, 'exit');
  onTestFinished(() => endProcessTree({ pid: child.pid, alive: false, marker }));
  const [line] = await once(child.stdout, 'data');
  const pids = String(line).trim().split(' ').map(Number);
  return { root: { pid: child.pid, alive: true, marker }, pids, exited };
}

const living = (pids) => pids.filter(isRunning);

const scanWithPs = shareScans(readPsProcessTable);

describe.skipIf(process.platform === 'win32').each([
  ["this system's table", endProcessTree, []],
  ['ps', (root) => endUnixProcessTree(root, scanWithPs), ['ps']],
])('ending a tree found through %s', (_, end, needs) => {
  const test = testWith(...needs);

  test('lets a program clean up, with commands of its own', async () => {
    const cwd = scratchFolder();
    const script = `trap '' HUP; trap 'sh -c "echo clean" > log; exit 7' TERM; mkfifo never; echo $$; read x <> never`;
    const { root, exited } = await startTree(script, cwd);
    await end(root);
    expect(await exited).toEqual([7, null]);
    expect(readFileSync(join(cwd, 'log'), 'utf8')).toBe('clean\n');
  });

  testWith('ps')('wakes a stopped job so that it can clean up', async () => {
    const { root, exited } = await startTree(`trap 'exit 7' HUP TERM; echo $$; kill -STOP $$; read x`);
    const isStopped = () => spawnSync('ps', ['-o', 'stat=', '-p', String(root.pid)]).stdout.includes('T');
    await vi.waitUntil(isStopped, { timeout: 30_000 });
    await end(root);
    expect(await exited).toEqual([7, null]);
  });

  test('forces an orphan with no marker that ignores polite signals', async () => {
    const { root, pids } = await startTree(
      `trap '' HUP TERM; pid=$(env -i sleep 600 >&2 & echo $!); echo $pid; read x`,
    );
    await end(root);
    expect(living([root.pid, ...pids])).toEqual([]);
  });

  testWith('setsid', ...needs)(
    'keeps track of an unmarked child in another session after its parent has gone',
    async () => {
      const { root, pids } = await startTree(`env -i setsid sh -c 'trap "" HUP TERM; echo $$; exec sleep 600' & wait`);
      await end(root);
      expect(living(pids)).toEqual([]);
    },
  );

  testWith('setsid', ...needs)('finds a daemon by its marker after the root has exited', async () => {
    const { root, pids, exited } = await startTree(`setsid sh -c 'echo $$; exec sleep 600' &`);
    await exited;
    await end({ ...root, alive: false });
    expect(living(pids)).toEqual([]);
  });

  test('catches children that are forked meanwhile', async () => {
    const cwd = scratchFolder();
    const script = `trap '' HUP TERM; : > pids; echo $$; while :; do sleep 600 & echo $! >> pids; sleep 0.05; done`;
    const { root } = await startTree(script, cwd);
    await end(root);
    expect(living(readFileSync(join(cwd, 'pids'), 'utf8').trim().split('\n'))).toEqual([]);
  });

  test('leaves alone a stranger that has the pid of an exited root', async () => {
    const stranger = await startTree('echo $$; read x');
    await end({ pid: stranger.root.pid, alive: false, marker: randomUUID() });
    expect(living([stranger.root.pid])).toHaveLength(1);
  });
});

describe.skipIf(process.platform !== 'linux')('ending trees', () => {
  test('spares this process and its ancestors, even when they carry the marker', async () => {
    const { root } = await startTree('echo $$; read x');
    const kill = vi.spyOn(process, 'kill').mockReturnValue(false);
    const lineage = [process.pid, process.ppid];
    const table = readLinuxProcessTable()
      .filter(({ pid }) => lineage.includes(pid) || pid === root.pid)
      .map((entry) => ({ ...entry, marker: root.marker }));
    await endUnixProcessTree(root, async () => table);
    const targets = kill.mock.calls.map(([pid]) => pid);
    kill.mockRestore();
    expect(targets).toEqual([root.pid]);
  });

  test("falls back on the root's group when there is no table", async () => {
    const { root, exited } = await startTree('echo $$; read x');
    await endUnixProcessTree(root, () => Promise.reject(new Error('EMFILE')));
    expect(await exited).toEqual([null, 'SIGKILL']);
  });

  test('shares its scans among 64 trees', async () => {
    const trees = await Promise.all(Array.from({ length: 64 }, () => startTree('sleep 600 & echo $!; wait')));
    const read = vi.fn(readLinuxProcessTable);
    const scan = shareScans(read);
    await Promise.all(trees.map(({ root }) => endUnixProcessTree(root, scan)));
    expect(read.mock.calls.length).toBeLessThan(trees.length);
    expect(living(trees.flatMap(({ pids }) => pids))).toEqual([]);
  });
});
