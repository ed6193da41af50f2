import { once } from 'node:events';
import { createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A server on a free loopback port. It and its connections are closed by `stop`, or when the current test ends. */
export async function startTcpServer(onConnection, options = {}) {
  const sockets = new Set();
  const server = createServer(options, (socket) => {
    sockets.add(socket.on('error', () => {}));
    onConnection(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  function stop() {
    for (const socket of sockets) socket.destroy();
    return new Promise((resolve) => server.close(() => resolve()));
  }
  onTestFinished(stop);
  return { host: '127.0.0.1', port: server.address().port, stop };
}
