import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import unicode from '@xterm/addon-unicode11';
import headless from '@xterm/headless';
import { expect, onTestFinished } from 'vitest';
import WebSocket from 'ws';
import { CLI } from './product.mjs';
import { newUser } from './server.mjs';

/** Starts the built CLI for the current test, and collects what it prints. `events` are the lines of its output, parsed. */
export function startCli(args, { user = newUser(), cli = CLI } = {}) {
  const child = spawn(process.execPath, [cli, ...args], { cwd: user.cwd, env: user.env });
  const closed = once(child, 'close').then(([status]) => status);
  onTestFinished(() => {
    child.stdout.destroy();
    child.kill();
    return closed;
  });
  const events = [];
  let stderr = '';
  const lines = createInterface(child.stdout).on('line', (line) => events.push(JSON.parse(line)));
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  child.stdin.on('error', () => {});
  const send = (command) => child.stdin.write(`${typeof command === 'string' ? command : JSON.stringify(command)}\n`);

  async function ask(type, isAnswer) {
    const from = events.length;
    send({ type });
    await expect.poll(() => events.slice(from).some(isAnswer)).toBe(true);
    return events.slice(from).find(isAnswer);
  }
  return {
    ...{ user, child, closed, lines, events, send },
    stderr: () => stderr,
    keys: (...keys) => send({ type: 'sendKeys', keys }),
    view: async () => (await ask('getView', (event) => 'view' in event)).view,
    snapshot: async () => (await ask('takeSnapshot', ({ type }) => type === 'snapshot')).data,
    async url() {
      await expect.poll(() => stderr).toMatch(/ at http\S+\n/);
      return new URL(/ at (http\S+)/.exec(stderr)[1]);
    },
  };
}

export const dataOf = (events, type) => events.filter((event) => event.type === type).map(({ data }) => data);

export const outputOf = (events) =>
  dataOf(events, 'output')
    .map(({ seq }) => seq)
    .join('');

/** The address of a socket of the server whose page is at `page`, with the page's token. */
export function socketUrl(page, path) {
  const url = new URL(path, page.href.replace('http', 'ws'));
  page.searchParams.forEach((value, name) => url.searchParams.set(name, value));
  return url;
}

/** Rejects if the server refuses it. */
export async function openSocket(url, options) {
  const socket = new WebSocket(url, options);
  onTestFinished(() => socket.terminate());
  const messages = [];
  socket.on('message', (data) => messages.push(JSON.parse(data)));
  const closed = new Promise((resolve) =>
    socket.on('close', (code, reason) => resolve({ code, reason: String(reason) })),
  );
  await once(socket, 'open');
  return { socket, messages, closed };
}

/** A blank emulator that has been given these sequences. */
export async function emulate({ cols, rows }, sequences) {
  const xterm = new headless.Terminal({ cols, rows, allowProposedApi: true, logLevel: 'off' });
  xterm.loadAddon(new unicode.Unicode11Addon());
  xterm.unicode.activeVersion = '11';
  await new Promise((resolve) => xterm.write(sequences, resolve));
  return xterm;
}

/** Its rows, as ht gives them. */
export function textOf({ rows, buffer: { active } }) {
  return Array.from({ length: rows }, (_, row) => active.getLine(active.baseY + row).translateToString()).join('\n');
}
