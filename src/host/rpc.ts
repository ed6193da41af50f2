import type { Socket } from 'node:net';
import {
  CancellationTokenSource,
  createMessageConnection,
  ResponseError,
  SocketMessageReader,
  SocketMessageWriter,
  type CancellationToken,
  type MessageConnection,
} from 'vscode-jsonrpc/node';
import type { RpcNotification, RpcRequest } from './protocol';

const REFUSED = 1;

/** Either end of the protocol, as JSON-RPC on a socket. Register handlers before the next turn of the event loop. */
export class Rpc {
  private readonly connection: MessageConnection;
  private readonly calls = new Set<AbortController>();

  constructor(readonly socket: Socket) {
    const reader = new SocketMessageReader(socket);
    // Its timer for a half-read message repeats even after the socket has closed, and would keep the process alive.
    reader.partialMessageTimeout = 0;
    this.connection = createMessageConnection(reader, new SocketMessageWriter(socket));
    // Nothing after a malformed message can be trusted to be framed.
    this.connection.onError(() => socket.destroy());
    socket.on('error', () => socket.destroy());
    socket.on('close', () => {
      this.connection.dispose();
      // Nobody is left to take a result, so its output must stay unread.
      for (const call of this.calls) call.abort();
    });
    this.connection.listen();
  }

  async request<Params, Result>(
    { method }: RpcRequest<Params, Result>,
    params: Params,
    signal?: AbortSignal,
  ): Promise<Result> {
    const source = new CancellationTokenSource();
    const cancel = () => source.cancel();
    if (signal?.aborted) cancel();
    signal?.addEventListener('abort', cancel);
    try {
      return await this.connection.sendRequest<Result>(method, params, source.token);
    } finally {
      signal?.removeEventListener('abort', cancel);
    }
  }

  /** Resolves once it is written. A failure is the connection's end, which the socket reports. */
  async notify<Params>({ method }: RpcNotification<Params>, params: Params): Promise<void> {
    if (!this.socket.destroyed) {
      await this.connection.sendNotification(method, params).catch(() => this.socket.destroy());
    }
  }

  on<Params>({ method }: RpcNotification<Params>, listener: (params: Params) => void): void {
    this.connection.onNotification(method, listener);
  }

  /** The signal aborts when the other end cancels or goes away. An error's message reaches it as it is. */
  handle<Params, Result>(
    { method }: RpcRequest<Params, Result>,
    handler: (params: Params, signal: AbortSignal) => Result | Promise<Result>,
  ): void {
    this.connection.onRequest(method, async (params: Params, token: CancellationToken) => {
      const call = new AbortController();
      if (token.isCancellationRequested) call.abort();
      else token.onCancellationRequested(() => call.abort());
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
