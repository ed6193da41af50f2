import type { Backend, BackendSink } from '../backend';
import { Connection, connectTo, type Address } from './connection';

/** Opens a raw TCP connection. `signal` stops the attempt, and has no effect on the open connection. */
export async function openTcp(address: Address, sink: BackendSink, signal: AbortSignal): Promise<Backend> {
  const socket = await connectTo(address, signal);
  const connection = new Connection(socket, address, (ending) => sink.end(ending));
  socket.on('data', (chunk: Buffer) => sink.data(chunk));
  return {
    enter: '\r\n',
    echoes: false,
    bareLineFeeds: true,
    write: (data, writeSignal) => connection.writer.write(data, writeSignal),
    closeInput: () => connection.writer.finish(() => socket.end()),
    close: () => connection.close(),
  };
}
