/** Plays the same tasks through 0.1.0, built from this repository's history, and through today's build. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { startMcpClient } from '../../support/mcpClient.mjs';
import { CLI, ROOT } from '../../support/product.mjs';
import { timed } from '../speed/measuring.mjs';
import { TASKS } from './tasks.mjs';

const FIRST_RELEASE = 'e893bc6';

function buildFirstRelease(folder) {
  const root = join(folder, '0.1.0');
  mkdirSync(root);
  const archive = execFileSync('git', ['archive', FIRST_RELEASE], { cwd: ROOT, maxBuffer: Infinity });
  execFileSync('tar', ['-x', '-C', root], { input: archive });
  symlinkSync(join(ROOT, 'node_modules'), join(root, 'node_modules'));
  execFileSync(process.execPath, ['esbuild.js'], { cwd: root });
  return join(root, 'dist/cli.js');
}

async function play(task, cli, folder) {
  const cwd = mkdtempSync(join(folder, 'task-'));
  const server = await startMcpClient({
    cli,
    cwd,
    env: { PATH: process.env.PATH, HOME: cwd, SHELL: '/bin/bash', LANG: 'C.UTF-8' },
  });
  const cost = { calls: 0, characters: 0, ms: 0, timeouts: 0 };
  async function call(tool, input) {
    let result;
    cost.ms += await timed(async () => (result = await server.call(tool, input)));
    cost.calls++;
    cost.characters += result.text.length;
    if (result.reason === 'timeout' && input.timeoutMs !== 0) cost.timeouts++;
    return result.text;
  }
  try {
    await task({ call, cwd, isNew: cli === CLI });
    return cost;
  } finally {
    await server.close();
  }
}

function row(work, ours, theirs) {
  const describe = ({ calls, characters, ms, timeouts }) =>
    `${calls} call${calls === 1 ? '' : 's'}, ${characters.toLocaleString('en')} characters, ${(ms / 1000).toFixed(1)} s` +
    (timeouts > 0 ? `, ${timeouts} timed out` : '');
  const result = `${(ours.characters / theirs.characters).toFixed(2)} of the characters`;
  return { work, ours: describe(ours), beside: `0.1.0: ${describe(theirs)}`, result };
}

export async function* measureTasks(folder) {
  const builds = [CLI, buildFirstRelease(folder)];
  const totals = builds.map(() => ({ calls: 0, characters: 0, ms: 0, timeouts: 0 }));
  for (const [name, task] of Object.entries(TASKS)) {
    const costs = [];
    for (const cli of builds) costs.push(await play(task, cli, folder));
    costs.forEach((cost, build) => Object.keys(cost).forEach((key) => (totals[build][key] += cost[key])));
    yield row(name, ...costs);
  }
  const [ours, theirs] = totals;
  const met = ours.characters <= theirs.characters / 3 && ours.timeouts === 0;
  yield { ...row('all five tasks', ours, theirs), target: 'a third, and no timeout', met };
}
