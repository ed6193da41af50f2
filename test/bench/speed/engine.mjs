/** The measurements that need no editor. They go through the built CLI, over MCP. */
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { spawn } from 'node-pty';
import { startMcpClient } from '../../support/mcpClient.mjs';
import { writeLog } from './logs.mjs';
import { alternate, costOf, faster, megabytes, processorMs, time, timed, under, within } from './measuring.mjs';

const SIZE = { cols: 120, rows: 30 };
const LONG = { timeoutMs: 600_000, waitFor: 'exit' };
const IDLE_MS = 30_000;
/** The kernel's own speed varies by half from one round to the next. The variables make a short run, for tuning. */
const FLOOD = { megabytes: Number(process.env.FLOOD_MB ?? 50), rounds: Number(process.env.FLOOD_ROUNDS ?? 15) };

const userEnv = (folder) => ({ PATH: process.env.PATH, HOME: folder, SHELL: '/bin/bash', LANG: 'C.UTF-8' });

async function startServer(folder) {
  const server = await startMcpClient({ cwd: folder, env: userEnv(folder) });
  return { ...server, [Symbol.asyncDispose]: server.close };
}

async function startTmux(folder) {
  const tmux = (...args) =>
    promisify(execFile)('tmux', ['-S', join(folder, 'tmux'), '-f', '/dev/null', ...args], { env: userEnv(folder) });
  await tmux('new-session', '-d', '-x', String(SIZE.cols), '-y', String(SIZE.rows), 'bash');
  return {
    pid: Number((await tmux('display-message', '-p', '#{pid}')).stdout),
    /** All three steps in one invocation, which is the quickest way to use tmux. */
    run: async (command) =>
      (
        await tmux(
          'send-keys',
          `${command}; tmux wait-for -S done`,
          'Enter',
          ';',
          'wait-for',
          'done',
          ';',
          'capture-pane',
          '-p',
        )
      ).stdout,
    [Symbol.asyncDispose]: () => tmux('kill-server'),
  };
}

async function printWithUs({ call }, path) {
  let result;
  const ms = await timed(
    async () =>
      (result = await call('pty_spawn', { command: 'cat', args: [path], ...SIZE, ...LONG }, { timeout: 600_000 })),
  );
  assert.match(result.output, /END$/);
  await call('pty_kill', { id: result.id, cleanup: true });
  return ms;
}

const printIntoNothing = (path) =>
  timed(() => new Promise((resolve) => spawn('cat', [path], { ...SIZE, encoding: null }).onExit(resolve)));

export async function* measureRoundTrip(folder) {
  await using server = await startServer(folder);
  await using tmux = await startTmux(folder);
  const { ours, theirs } = await alternate(
    {
      ours: () => timed(async () => assert.equal((await server.call('pty_run', { command: 'echo hi' })).output, 'hi')),
      theirs: () => timed(async () => assert.match(await tmux.run('echo hi'), /^hi$/m)),
    },
    { rounds: 101, warmUps: 10 },
  );
  yield faster('a warm `pty_run` over MCP', ours, 'tmux', theirs, 1);
}

export async function* measureThroughput(folder) {
  await using server = await startServer(folder);
  await using tmux = await startTmux(folder);
  for (const [kind, what, factor] of [
    ['plain', 'plain log', 1.3],
    ['coloured', 'coloured build output', 1.5],
    ['redrawn', 'a status line that is redrawn'],
  ]) {
    const path = writeLog(folder, kind, FLOOD.megabytes);
    const { ours, bare, theirs } = await alternate(
      {
        ours: () => costOf(server.pid, () => printWithUs(server, path)),
        bare: () => costOf(process.pid, () => printIntoNothing(path)),
        theirs: () => costOf(tmux.pid, () => timed(() => tmux.run(`cat ${path}`))),
      },
      FLOOD,
    );
    const work = `${FLOOD.megabytes} MB of ${what}`;
    const perMegabyte = ({ processorMs }) => time(processorMs / FLOOD.megabytes);
    yield faster(work, ours.ms, 'tmux', theirs.ms, 1);
    yield {
      ...within('the same', ours.ms, 'node-pty alone', bare.ms, factor),
      ...(!factor && { target: 'none', met: undefined }),
    };
    yield {
      work: 'the same: processor time for each MB',
      ours: perMegabyte(ours),
      beside: `tmux: ${perMegabyte(theirs)}; node-pty alone: ${perMegabyte(bare)}`,
      result: `${(ours.processorMs / theirs.processorMs).toFixed(2)}× tmux's`,
      target: 'less',
      met: ours.processorMs < theirs.processorMs,
    };
  }
}

export async function* measureScaling(folder) {
  await using server = await startServer(folder);
  const [small, large] = [20, 200].map((size) => writeLog(folder, 'plain', size));
  const output = await alternate(
    { small: () => printWithUs(server, small), large: () => printWithUs(server, large) },
    { rounds: 5 },
  );
  yield within('ten times the output (200 MB)', output.large, '20 MB', output.small, 11);

  const useShells = (count) =>
    timed(() =>
      Promise.all(
        Array.from({ length: count }, async () => {
          const { id } = await server.call('pty_spawn', {});
          assert.match((await server.call('pty_run', { id, command: 'seq 20000' })).output, /20000$/);
          return id;
        }),
      ).then((ids) => Promise.all(ids.map((id) => server.call('pty_kill', { id, cleanup: true })))),
    );
  const shells = await alternate({ few: () => useShells(6), many: () => useShells(60) }, { rounds: 5 });
  yield within('ten times the terminals (60 at once)', shells.many, '6', shells.few, 11);
}

export async function* measureIdle(folder) {
  await using server = await startServer(folder);
  await server.call('pty_list');
  const before = megabytes(server.pid, 'VmRSS');
  // Shells at their prompt, programs that wait for input, and programs that are silent.
  const commands = ['seq 2000', 'seq 2000', 'seq 2000', 'cat', 'sleep 600'];
  for (let count = 0; count < 50; count++) {
    const { id } = await server.call('pty_spawn', {});
    await server.call('pty_run', { id, command: commands[count % commands.length], timeoutMs: 200 });
  }
  await sleep(IDLE_MS);
  const used = processorMs(server.pid);
  await sleep(IDLE_MS);
  yield under('50 idle terminals: processor', ((processorMs(server.pid) - used) / IDLE_MS) * 100, 0.5, '% of a core');
  yield under('50 idle terminals: memory of each', (megabytes(server.pid, 'VmRSS') - before) / 50, 3, 'MB');
}
