import type { Socket } from 'node:net';
import type { RpcNotification } from './protocol';
import { Rpc } from './rpc';

/** A client this far behind is given no more pictures or lists until it has caught up. */
const CONGESTED_MESSAGES = 64;

/** A client this far behind has stopped for good, and is dropped before its backlog fills the host. */
const ABANDONED_MESSAGES = 10_000;

/** What may arrive before `hello` has been accepted. */
const MAX_GREETING_BYTES = 4096;

/** The host's side of one connection, which no client can make it hold much memory for. */
export class Peer extends Rpc {
  /** Whether it has shown the token. */
  greeted = false;
  private unsent = 0;

  constructor(socket: Socket) {
    super(socket);
    socket.on('data', () => !this.greeted && socket.bytesRead > MAX_GREETING_BYTES && socket.destroy());
  }

  get congested(): boolean {
    return this.unsent > CONGESTED_MESSAGES;
  }

  tell<Params>(type: RpcNotification<Params>, params: Params): void {
    if (++this.unsent > ABANDONED_MESSAGES) this.socket.destroy();
    void this.notify(type, params).then(() => this.unsent--);
  }
}
