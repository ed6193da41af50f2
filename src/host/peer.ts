import type { Socket } from 'node:net';
import { ResponseError, type MessageConnection, type NotificationType, type RequestType } from 'vscode-jsonrpc/node';
import { connectRpc, signalOf } from './rpc';

/** A client this far behind is given no more pictures or lists until it has caught up. */
const CONGESTED_MESSAGES = 64;

/** A client this far behind has stopped for good, and is dropped before its backlog fills the host. */
const ABANDONED_MESSAGES = 10_000;

/** What may arrive before `hello` has been accepted. */
const MAX_GREETING_BYTES = 4096;

const REFUSED = 1;

/** The host's side of one connection. */
export class Peer {
  /** Whether it has shown the token. */
  greeted = false;
  readonly rpc: MessageConnection;
  private readonly calls = new Set<AbortController>();
  private unsent = 0;

  constructor(readonly socket: Socket) {
    this.rpc = connectRpc(socket);
    socket.on('data', () => !this.greeted && socket.bytesRead > MAX_GREETING_BYTES && socket.destroy());
    // Nobody is left to take a result, so its output must stay unread.
    socket.on('close', () => this.calls.forEach((call) => call.abort()));
  }

  get congested(): boolean {
    return this.unsent > CONGESTED_MESSAGES;
  }

  notify<Params>(type: NotificationType<Params>, params: Params): void {
    if (this.socket.destroyed) return;
    if (++this.unsent > ABANDONED_MESSAGES) this.socket.destroy();
    void this.rpc
      .sendNotification(type.method, params)
      .catch(() => this.socket.destroy())
      .finally(() => this.unsent--);
  }

  /** The handler's signal aborts when the client cancels or goes away. Its error's message reaches the client as it is. */
  handle<Params, Result>(
    type: RequestType<Params, Result, void>,
    handler: (params: Params, signal: AbortSignal) => Result | Promise<Result>,
  ): void {
    this.rpc.onRequest(type.method, async (params: Params, token) => {
      const call = new AbortController();
      const cancelled = signalOf(token as Parameters<typeof signalOf>[0]);
      if (cancelled.aborted) call.abort();
      cancelled.onabort = () => call.abort();
      this.calls.add(call);
      try {
        return await handler(params, call.signal);
      } catch (error) {
        throw new ResponseError(REFUSED, (error as Error).message);
      } finally {
        this.calls.delete(call);
      }
    });
  }
}
