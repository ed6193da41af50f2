/** How long our program takes to start, as a server and as a shell command. */
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { newDeveloper } from '../../clients/chat.mjs';
import { CLI } from '../../support/product.mjs';
import { alternate, time, timed } from '../speed/measuring.mjs';

const TARGET_MS = 300;

/** Prints a table, and says whether the target was met. */
export async function measureStart(folder) {
  const { cwd, env } = newDeveloper(join(folder, 'start'));
  const node = (...args) => execFileSync(process.execPath, args, { cwd, env, encoding: 'utf8' });
  const times = await alternate(
    {
      node: () => timed(() => node('-e', '')),
      server: () => untilListed({ cwd, env }),
      command: () => timed(() => node(CLI, 'run', 'true')),
    },
    { rounds: 21 },
  );
  node(CLI, 'kill', 't1', '--cleanup');

  const isMet = times.server < TARGET_MS;
  console.log('| work | ours | beside | target | met |\n| --- | --- | --- | --- | --- |');
  const beside = `Node alone: ${time(times.node)}`;
  const verdict = isMet ? 'yes' : '**no**';
  console.log(
    `| \`mcp\`, until its tools are listed | ${time(times.server)} | ${beside} | under ${TARGET_MS} ms | ${verdict} |`,
  );
  console.log(`| \`agent-terminals run true\`, with its host running | ${time(times.command)} | ${beside} | none |  |`);
  return isMet;
}

async function untilListed(options) {
  const started = performance.now();
  const child = spawn(process.execPath, [CLI, 'mcp'], { ...options, stdio: ['pipe', 'pipe', 'inherit'] });
  const replies = createInterface(child.stdout)[Symbol.asyncIterator]();
  const request = async (method, params) => {
    child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', id: method, method, params })}\n`);
    return JSON.parse((await replies.next()).value).result;
  };
  await request('initialize', {
    protocolVersion: '2025-11-25',
    capabilities: {},
    clientInfo: { name: 'bench', version: '1' },
  });
  assert.ok((await request('tools/list', {})).tools.length > 0);
  const ms = performance.now() - started;
  child.stdin.end();
  await once(child, 'exit');
  return ms;
}
