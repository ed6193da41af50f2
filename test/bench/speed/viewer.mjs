/** A gigabyte of output while a viewer has stopped reading, through `headless` and through `watch`. */
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { on, once } from 'node:events';
import { createInterface } from 'node:readline';
import WebSocket from 'ws';
import { socketUrl } from '../../support/headless.mjs';
import { startMcpClient } from '../../support/mcpClient.mjs';
import { CLI } from '../../support/product.mjs';
import { writeLog } from './logs.mjs';
import { megabytes, under } from './measuring.mjs';

async function serve(args, options) {
  const child = spawn(process.execPath, [CLI, ...args], options);
  const sockets = [];
  let url;
  for await (const [line] of on(createInterface(child.stderr), 'line')) {
    if ((url = / at (http\S+)/.exec(line)?.[1])) break;
  }
  return {
    child,
    /** Opens a socket, and reads no more once it has a message. */
    async stall(path) {
      const socket = new WebSocket(socketUrl(new URL(url), path));
      sockets.push(socket);
      const [first] = await once(socket, 'message');
      socket.pause();
      return JSON.parse(first);
    },
    async [Symbol.asyncDispose]() {
      for (const socket of sockets) socket.terminate();
      child.kill();
      await once(child, 'close');
    },
  };
}

export async function* measureStalledViewer(folder) {
  const options = { cwd: folder, env: { PATH: process.env.PATH, HOME: folder, SHELL: '/bin/bash', LANG: 'C.UTF-8' } };
  const command = `for n in $(seq 20); do cat ${writeLog(folder, 'coloured', 50)}; done; (exit 7)`;
  const peak = (what, { pid }) => under(`1 GB with a stalled viewer: ${what}`, megabytes(pid, 'VmHWM'), 200, 'MB');
  {
    await using ht = await serve(['headless', '--listen', '--subscribe', 'state'], options);
    for (const path of ['/ws/alis', '/ws/events?sub=init,output']) await ht.stall(path);
    ht.child.stdin.write(`${JSON.stringify({ type: 'input', payload: `${command}\r` })}\n`);
    for await (const [line] of on(createInterface(ht.child.stdout), 'line')) {
      if (JSON.parse(line).data.exitCode === 7) break;
    }
    yield peak('the peak memory of `headless`', ht.child);
  }

  const host = await startMcpClient(options);
  try {
    const { id } = await host.call('pty_spawn');
    await using watch = await serve(['watch'], options);
    const { terminals } = await watch.stall('/ws/terminals');
    await watch.stall(`/ws/screen?key=${encodeURIComponent(terminals[0].key)}`);
    const { exitCode } = await host.call('pty_run', { id, command, timeoutMs: 600_000 }, { timeout: 600_000 });
    assert.equal(exitCode, 7);
    yield peak('that of `watch`', watch.child);
    yield peak('that of its host', host);
  } finally {
    await host.close();
  }
}
