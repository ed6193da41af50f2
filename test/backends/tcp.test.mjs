import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { openTcp } from '../../src/backends/net/tcp';
import { recordLine } from '../support/lineRecorder.mjs';
import { startTcpServer } from '../support/tcpServer.mjs';

const dial = (address, signal = new AbortController().signal) => recordLine((sink) => openTcp(address, sink, signal));
const startEchoServer = () => startTcpServer((socket) => socket.pipe(socket));

test('every byte travels unchanged in both directions', async () => {
  const line = await dial(await startEchoServer());
  const input = randomBytes(3_000_000);
  expect(await line.backend.write(input)).toBe(input.length);
  line.backend.closeInput();
  await line.ended();
  expect(line.bytes().equals(input)).toBe(true);
});

test('a reply still arrives after the input is closed', async () => {
  const answerAtEnd = (socket) => socket.resume().on('end', () => socket.end(`got ${socket.bytesRead}`));
  const server = await startTcpServer(answerAtEnd, { allowHalfOpen: true });
  const line = await dial(server);
  void line.type('abc');
  line.backend.closeInput();
  expect(await line.ended()).toEqual({ cause: `127.0.0.1:${server.port} closed the connection.` });
  expect(line.text()).toBe('got 5');
});

test('a server that says goodbye at once is heard', async () => {
  const line = await dial(await startTcpServer((socket) => socket.end('busy')));
  await line.ended();
  expect(line.text()).toBe('busy');
  expect(await line.type('hello')).toBe(0);
});

test('a dropped connection is reported with its cause', async () => {
  const line = await dial(await startTcpServer((socket) => socket.once('data', () => socket.resetAndDestroy())));
  await line.type('hello');
  expect((await line.ended()).cause).toMatch(/was lost: the far end reset it/);
});

test('closing releases a write to a server that never reads', async () => {
  const line = await dial(await startTcpServer(() => {}, { pauseOnConnect: true }));
  const written = line.backend.write(Buffer.alloc(64_000_000));
  await new Promise(setImmediate);
  await line.backend.close();
  expect(await written).toBeLessThan(64_000_000);
  expect((await line.ended()).cause).toMatch(/from this side/);
});

test('a refused connection and a malformed address are named', async () => {
  const server = await startEchoServer();
  await expect(dial({ ...server, port: 70_000 })).rejects.toThrow('70000 is not a port');
  await expect(dial({ ...server, host: '' })).rejects.toThrow('The host is empty');
  await server.stop();
  await expect(dial(server)).rejects.toThrow(`127.0.0.1:${server.port}: the connection was refused`);
});

test('the signal stops an attempt, but not an open line', async () => {
  const server = await startEchoServer();
  const [early, late] = [new AbortController(), new AbortController()];
  const attempt = dial(server, early.signal);
  early.abort();
  await expect(attempt).rejects.toThrow('was stopped');

  const line = await dial(server, late.signal);
  late.abort();
  await line.type('still here');
  await line.shows('still here');
});
