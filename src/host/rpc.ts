import type { Socket } from 'node:net';
import {
  CancellationTokenSource,
  createMessageConnection,
  SocketMessageReader,
  SocketMessageWriter,
  type CancellationToken,
  type MessageConnection,
} from 'vscode-jsonrpc/node';

/** JSON-RPC on a socket. A malformed message ends the connection, since nothing after it can be trusted to be framed. */
export function connectRpc(socket: Socket): MessageConnection {
  const rpc = createMessageConnection(new SocketMessageReader(socket), new SocketMessageWriter(socket));
  rpc.onError(() => socket.destroy());
  socket.on('error', () => socket.destroy()).on('close', () => rpc.dispose());
  return rpc;
}

export function signalOf(
  token: Pick<CancellationToken, 'isCancellationRequested' | 'onCancellationRequested'>,
): AbortSignal {
  const controller = new AbortController();
  if (token.isCancellationRequested) controller.abort();
  else token.onCancellationRequested(() => controller.abort());
  return controller.signal;
}

/** Runs `action` with a token that follows `signal`. */
export async function withToken<T>(
  signal: AbortSignal | undefined,
  action: (token: CancellationToken) => Promise<T>,
): Promise<T> {
  const source = new CancellationTokenSource();
  const cancel = () => source.cancel();
  if (signal?.aborted) cancel();
  signal?.addEventListener('abort', cancel);
  try {
    return await action(source.token);
  } finally {
    signal?.removeEventListener('abort', cancel);
  }
}
