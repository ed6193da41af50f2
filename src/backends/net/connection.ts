import { once } from 'node:events';
import { connect, isIPv6, type LookupFunction, type Socket } from 'node:net';
import type { Ending } from '../backend';
import { sendTo, SlicedWriter } from '../slicedWriter';

/** Time for four retransmissions. Left alone, the system tries a silent host for over two minutes. */
const CONNECT_TIMEOUT_MS = 20_000;

/** Node abandons each of a name's addresses but the last after 250 ms, which is less than a distant host needs. */
const ADDRESS_ATTEMPT_MS = 1000;

/** A pulled cable sends nothing, so an idle connection is probed. This is also often enough to keep a NAT mapping. */
const KEEPALIVE_MS = 30_000;

const NO_ROUTE = 'there is no route to the host. Check the address and the network';
const NOT_ALLOWED = 'this machine does not allow the connection. Check its firewall';

const CONNECT_FAILURES: Record<string, string> = {
  ECONNREFUSED: 'the connection was refused. Check the port, and that the server is running',
  ENOTFOUND: 'the host name is unknown. Check its spelling, or give an IP address',
  EAI_AGAIN: 'the host name could not be looked up. Check the network, or give an IP address',
  ETIMEDOUT: 'the host did not answer. Check the address, and any firewall on the way',
  ECONNRESET: 'the host reset the connection. Check that the server accepts this client',
  EHOSTUNREACH: NO_ROUTE,
  ENETUNREACH: NO_ROUTE,
  EACCES: NOT_ALLOWED,
  EPERM: NOT_ALLOWED,
  EMFILE: 'too many files are open. Close some terminals',
};

const LOSSES: Record<string, string> = {
  ECONNRESET: 'the far end reset it',
  EPIPE: 'the far end closed it during a write',
  ETIMEDOUT: 'the far end stopped answering',
  EHOSTUNREACH: 'the host can no longer be reached',
  ENETUNREACH: 'the network is down',
};

export interface Address {
  host: string;
  port: number;
  /** Another way to reach it, which messages do not mention. */
  route?: { host: string; port: number } | { lookup: LookupFunction };
}

/** A TCP connection whose failures are put in plain words. */
export class Connection {
  readonly writer: SlicedWriter;
  private readonly ended: Promise<void>;
  private cause?: string;

  constructor(
    readonly socket: Socket,
    address: Address,
    onEnd: (ending: Ending) => void,
    encode = (slice: Buffer) => slice,
  ) {
    const name = describe(address);
    this.writer = new SlicedWriter((slice) => sendTo(socket, encode(slice)));
    socket.on('end', () => void this.close(`${name} closed the connection.`));
    socket.on('error', ({ code = '', message }: NodeJS.ErrnoException) => {
      this.cause ??= `The connection to ${name} was lost: ${LOSSES[code] ?? message}. Connect again to go on.`;
    });
    this.ended = new Promise<void>((resolve) => socket.once('close', () => resolve())).then(() => {
      this.writer.stop();
      onEnd({ cause: this.cause });
    });
  }

  close(cause = 'The connection was closed from this side.'): Promise<void> {
    this.cause ??= cause;
    this.socket.destroy();
    return this.ended;
  }
}

export async function connectTo(address: Address, signal: AbortSignal): Promise<Socket> {
  const { host, port } = address;
  // Node would take an empty host to mean this machine.
  if (host.trim() === '') throw new Error('The host is empty. Give a host name or an IP address.');
  if (!Number.isInteger(port) || port < 1 || port > 65535) {
    throw new Error(`${port} is not a port. Give a whole number from 1 to 65535.`);
  }
  let socket: Socket | undefined;
  const timeout = setTimeout(
    () => socket?.destroy(Object.assign(new Error(), { code: 'ETIMEDOUT' })),
    CONNECT_TIMEOUT_MS,
  );
  try {
    signal.throwIfAborted();
    socket = connect({
      host: host.replace(/^\[(.*)\]$/, '$1'),
      port,
      ...address.route,
      noDelay: true,
      keepAlive: true,
      keepAliveInitialDelay: KEEPALIVE_MS,
      autoSelectFamilyAttemptTimeout: ADDRESS_ATTEMPT_MS,
    });
    // The signal is not given to the socket, where it would go on to end the open connection.
    await once(socket, 'connect', { signal });
    return socket;
  } catch (error) {
    socket?.destroy();
    const { code = '', message } = error as NodeJS.ErrnoException;
    const reason = signal.aborted ? 'the attempt was stopped before the host answered' : CONNECT_FAILURES[code];
    throw new Error(`Could not connect to ${describe(address)}: ${reason ?? (message || code)}.`, { cause: error });
  } finally {
    clearTimeout(timeout);
  }
}

function describe({ host, port }: Address): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}
