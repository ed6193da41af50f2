import { once } from 'node:events';
import { Socket } from 'node:net';

/** Connects to a port of this process's loopback, on whichever of its addresses answers. It reads nothing yet. */
export async function connectToLoopback(port: number): Promise<Socket> {
  const attempt = async (host: string) => {
    const socket = new Socket({ allowHalfOpen: true }).pause();
    await once(socket.connect({ host, port, noDelay: true }), 'connect');
    return socket;
  };
  return attempt('127.0.0.1').catch(() => attempt('::1'));
}

/** Passes the bytes of a connection to the one that is being made, and back. */
export function relay(near: Socket, connecting: Promise<Socket>): void {
  near.allowHalfOpen = true;
  near.setNoDelay().on('error', () => near.destroy());
  connecting.then(
    (far) => {
      far.allowHalfOpen = true;
      far.on('error', () => near.destroy());
      if (near.destroyed) return void far.destroy();
      near.on('close', () => far.destroySoon());
      near.pipe(far).pipe(near);
    },
    () => near.destroy(),
  );
}
