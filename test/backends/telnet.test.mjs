import { expect, test } from 'vitest';
import { openTelnet } from '../../src/backends/net/telnet';
import { recordLine } from '../support/lineRecorder.mjs';
import { testWith } from '../support/programs.mjs';
import { startTcpServer } from '../support/tcpServer.mjs';
import { startTelnetServer } from '../support/telnetServer.mjs';

const dial = (address) =>
  recordLine((sink) => openTelnet(address, { cols: 100, rows: 30 }, sink, new AbortController().signal));

async function logIn() {
  const server = await startTelnetServer();
  const line = await dial(server);
  await line.shows('login: ');
  await line.type(server.user);
  await line.shows('Password: ');
  await line.type(server.password);
  await line.shows(server.prompt);
  return { server, line };
}

testWith('telnetd')('a login shows the name once and the password never', async () => {
  const { server, line } = await logIn();
  expect(line.backend.echoes).toBe(true);
  expect(line.text().trimStart()).toBe(`login: ${server.user}\r\nPassword: \r\n${server.prompt}`);
  await line.type('exit');
  expect((await line.ended()).cause).toMatch(/closed the connection/);
});

testWith('telnetd')('the server learns the terminal type, the size and each resize', async () => {
  const { line } = await logIn();
  await line.type('echo $TERM $(stty size)');
  await line.shows('xterm-256color 30 100');
  line.backend.resize({ cols: 255, rows: 50 });
  await line.type('stty size');
  await line.shows('50 255');
});

testWith('telnetd')('byte 255 and UTF-8 travel in both directions', async () => {
  const { line } = await logIn();
  await line.backend.write(Buffer.concat([Buffer.from('printf é'), Buffer.of(255), Buffer.from(' | od -An -tx1\r')]));
  await line.shows('c3 a9 ff');
  await line.type(`printf '<\\377>'`);
  await line.until(() => line.bytes().includes(Buffer.from('<\xff>', 'latin1')));
});

testWith('telnetd')('Ctrl+C interrupts the remote command and leaves no stray byte', async () => {
  const { server, line } = await logIn();
  await line.type(`sh -c 'echo st""arted; exec sleep 600'`);
  await line.shows('started\r\n');
  await line.backend.write(Buffer.of(3));
  await line.until(() => line.text().endsWith(server.prompt));
  await line.type('echo code $?');
  await line.shows('code 130');
  expect(line.text()).not.toContain('\ufffd');
});

test('a server that does not negotiate gets plain lines, however long the write', async () => {
  const received = [];
  const echo = (socket) => socket.on('data', (chunk) => received.push(chunk)).pipe(socket);
  const line = await dial(await startTcpServer(echo));
  const input = 'a\r\n'.repeat(50_000);
  await line.backend.write(Buffer.from(input));
  await line.until(() => line.bytes().length === input.length);
  expect(Buffer.concat(received).toString() === input).toBe(true);
  expect(line.backend).toMatchObject({ echoes: false, enter: '\r\n' });
});
