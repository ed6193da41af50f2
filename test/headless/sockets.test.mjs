/** The server of `headless`, without a browser. */
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.mjs';
import { dataOf, emulate, openSocket, outputOf, socketUrl, startCli, textOf } from '../support/headless.mjs';
import { testWith } from '../support/programs.mjs';

async function listening(...args) {
  const ht = startCli(['headless', '--size', '40x6', '--listen', ...args]);
  const url = await ht.url();
  return { ...ht, url, open: (path, options) => openSocket(socketUrl(url, path), options) };
}

async function statusOf(url, headers) {
  const [response] = await once(get(url, { headers }), 'response');
  return response.resume().statusCode;
}

test('/ws/events gives each subscriber its own events, from an init with the present screen', async () => {
  const ht = await listening('echo early; head -n 1');
  await expect.poll(ht.view).toContain('early');
  const [all, few] = [
    await ht.open('/ws/events?sub=init,stdout,resize,snapshot,exit'),
    await ht.open('/ws/events?sub=resize'),
  ];
  ht.send({ type: 'resize', cols: 30, rows: 5 });
  ht.send({ type: 'takeSnapshot' });
  ht.keys('late', 'Enter');
  expect(await Promise.all([all.closed, few.closed])).toEqual(Array(2).fill({ code: 1000, reason: 'ended' }));
  expect([...new Set(all.messages.map(({ type }) => type))]).toEqual(['init', 'resize', 'snapshot', 'output', 'exit']);
  expect(all.messages[0].data).toMatchObject({ cols: 40, rows: 6, text: expect.stringMatching(/^early /) });
  expect(outputOf(all.messages)).toBe('late\r\nlate\r\n');
  expect(few.messages).toEqual([{ type: 'resize', data: { cols: 30, rows: 5 } }]);
});

test('a wrong name closes the socket with its cause, and nothing that a socket sends reaches the program', async () => {
  const ht = await listening('cat');
  const wrong = await ht.open(`/ws/events?sub=${'漢'.repeat(200)}`);
  expect(await wrong.closed).toEqual({ code: 1008, reason: expect.stringContaining('Use init, output') });
  const { socket, closed } = await ht.open('/ws/events?sub=init');
  socket.send(JSON.stringify({ type: 'input', payload: 'intruder' }));
  socket.send('x'.repeat(100_000));
  await closed;
  ht.keys('owner');
  await expect.poll(ht.view).toMatch(/^owner /);
});

test("/ws/alis has ht's header for a player that names no format", async () => {
  const ht = await listening('echo early; cat');
  await expect.poll(ht.view).toContain('early');
  const { messages } = await ht.open('/ws/alis');
  ht.send({ type: 'resize', cols: 30, rows: 5 });
  ht.keys('late');
  await expect.poll(() => messages.at(-1)).toEqual([expect.any(Number), 'o', expect.stringContaining('late')]);
  expect(messages[0]).toEqual({ time: 0, cols: 40, rows: 6, init: expect.stringContaining('early') });
  expect(messages).toContainEqual([expect.any(Number), 'r', '30x5']);
});

test('without the token, or from another origin, the page and each socket are refused', async () => {
  const { url, open } = await listening('--allow-origin', 'http://localhost:3000/player', 'cat');
  expect(url.hostname).toBe('127.0.0.1');
  expect([await statusOf(url), await statusOf(url, { origin: url.origin })]).toEqual([200, 200]);
  const wrongTokens = ['', '?token=', `?token=${'0'.repeat(32)}`, `?token=${'é'.repeat(32)}`];
  const wrongOrigins = ['http://localhost:3001', 'null', `http://127.0.0.1:${Number(url.port) + 1}`];
  for (const query of wrongTokens) expect(await statusOf(url.origin + query)).toBe(403);
  for (const origin of wrongOrigins) expect(await statusOf(url, { origin })).toBe(403);
  for (const path of ['/ws/events', '/ws/alis', '/ws/terminals', '/ws/screen']) {
    for (const query of wrongTokens) await expect(openSocket(`ws://${url.host}${path}${query}`)).rejects.toThrow('403');
    for (const origin of wrongOrigins) await expect(open(path, { origin })).rejects.toThrow('403');
    await open(path, { origin: 'http://localhost:3000' });
  }
  await expect(open('/ws/constructor')).rejects.toThrow('404');
  expect(await statusOf(new URL(`/page/page.js${url.search}`, url))).toBe(404);
});

test('--no-token serves a fixed address, but no page from elsewhere and no name that a site could own', async () => {
  const first = await listening('cat');
  const taken = await runCli(['headless', '-l', first.url.host, 'cat'], first.user);
  expect(taken).toMatchObject({ status: 1, stderr: expect.stringContaining('another program listens there') });
  first.child.kill();
  await first.closed;

  const { url, open, stderr } = await listening(first.url.host, '--no-token', 'cat');
  expect(stderr()).toBe(`HTTP server listening on ${url.host}\nlive preview available at http://${first.url.host}\n`);
  const { messages } = await open('/ws/events?sub=init');
  await expect.poll(() => messages).toMatchObject([{ type: 'init' }]);
  await expect(open('/ws/events', { origin: 'http://localhost:3000' })).rejects.toThrow('403');
  const host = `rebound.test:${url.port}`;
  expect(await statusOf(url, { host, origin: `http://${host}` })).toBe(403);
});

testWith('ss')('nothing listens unless it is asked to', async () => {
  const [quiet, asked] = [startCli(['headless', 'cat']), await listening('cat')];
  await quiet.view();
  const listeners = execFileSync('ss', ['-lnp'], { encoding: 'utf8' });
  expect([quiet, asked].map(({ child }) => listeners.includes(`pid=${child.pid},`))).toEqual([false, true]);
});

test('readers that stall do not stop the program, and then skip to its present screen', async () => {
  const flood = `yes "$(printf '\\033[31m%030d\\033[m' 0)" | head -c 60000000`;
  const ht = await listening(
    '--subscribe',
    'output',
    `read go; ${flood}; printf '\\033[m\\nflood over'; touch over; cat`,
  );
  const [stalled, alert] = [await ht.open('/ws/events?sub=output,resize'), await ht.open('/ws/events?sub=snapshot')];
  stalled.socket.pause();
  ht.lines.pause();
  ht.keys('Enter');
  await expect
    .poll(() => execFileSync('ls', { cwd: ht.user.cwd, encoding: 'utf8' }), { timeout: 100_000 })
    .toBe('over\n');
  for (const cols of [50, 45]) ht.send({ type: 'resize', cols, rows: 6 });
  ht.send({ type: 'takeSnapshot' });
  ht.lines.resume();
  await expect.poll(() => alert.messages).toHaveLength(1);
  stalled.socket.resume();

  const [{ data: present }] = alert.messages;
  expect(present.text).toContain('flood over');
  for (const events of [ht.events, stalled.messages]) {
    await expect.poll(() => events.at(-1)?.data).toMatchObject({ skipped: true });
    expect(outputOf(events).length).toBeLessThan(30_000_000);
    expect(textOf(await emulate(present, events.at(-1).data.seq))).toBe(present.text);
  }
  expect(dataOf(stalled.messages, 'resize')).toEqual([{ cols: 45, rows: 6 }]);
});
