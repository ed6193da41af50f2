import type { Backend, BackendSink, Size } from '../backend';
import { Connection, connectTo, type Address } from './connection';
import { TelnetProtocol } from './telnetProtocol';

/** Negotiation takes some hundred bytes. Replies that pile up to this are going to a server that never reads. */
const MAX_UNSENT_BYTES = 1024 * 1024;

/** Ctrl+C, Ctrl+Z and Ctrl+\, which make the server's terminal discard its output. */
const INTERRUPT_KEYS = [0x03, 0x1a, 0x1c];

/**
 * After an interrupt, BSD-derived servers send IAC DM with the IAC as urgent data, which Node cannot receive. The DM
 * then arrives bare, at the start of a read. It is told from text by following an interrupt within this time, which
 * covers a round trip on a very slow line.
 */
const DATA_MARK_WINDOW_MS = 5000;
const DATA_MARK = 242;

/** Opens a telnet session. `signal` stops the attempt, and has no effect on the open connection. */
export async function openTelnet(
  address: Address,
  size: Size,
  sink: BackendSink,
  signal: AbortSignal,
): Promise<Backend> {
  const socket = await connectTo(address, signal);
  const protocol = new TelnetProtocol(size);
  let interruptedAt = -Infinity;

  function encode(slice: Buffer): Buffer {
    if (protocol.serverEchoes && INTERRUPT_KEYS.some((key) => slice.includes(key))) interruptedAt = performance.now();
    return protocol.encode(slice);
  }
  const connection = new Connection(socket, address, (ending) => sink.end(ending), encode);

  function sendCommands(commands: Buffer): void {
    if (commands.length === 0 || !socket.writable) return;
    if (socket.writableLength < MAX_UNSENT_BYTES) socket.write(commands);
    else void connection.close('The server keeps negotiating without reading. Check that it is a telnet server.');
  }

  socket.on('data', (chunk: Buffer) => {
    const marked = chunk[0] === DATA_MARK && performance.now() - interruptedAt < DATA_MARK_WINDOW_MS;
    const { data, reply } = protocol.receive(marked ? chunk.subarray(1) : chunk);
    sendCommands(reply);
    if (data.length > 0) sink.data(data);
  });

  return {
    get enter() {
      // In binary mode the server no longer folds CR LF into one key, and would see Enter twice.
      return protocol.sendsBinary ? '\r' : '\r\n';
    },
    get echoes() {
      return protocol.serverEchoes;
    },
    bareLineFeeds: false,
    write: (data, writeSignal) => connection.writer.write(data, writeSignal),
    resize: (next) => sendCommands(protocol.resize(next)),
    close: () => connection.close(),
  };
}
