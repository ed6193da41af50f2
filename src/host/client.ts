import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { PROTOCOL, toHost, type Hello, type RpcRequest, type Welcome } from './protocol';
import { isListed, removeTraces, type HostRecord } from './records';
import { Rpc } from './rpc';

/** A host answers at once unless it is stopped or hung, and then a new one is better than a wait. */
const GREETING_MS = 5000;

/** A connection to a host. */
export class HostClient extends Rpc {
  /** Resolves when the connection has ended, from either side. */
  readonly closed: Promise<void>;
  /** How the host's process ended, for the one who started it. */
  exitCause: (() => Promise<string | undefined>) | undefined;
  welcome!: Welcome;

  /** Undefined if the host is gone or does not answer. `prepare` registers handlers before any message can arrive. */
  static async connect(
    record: HostRecord,
    role: Hello['role'],
    prepare?: (client: HostClient) => void,
  ): Promise<HostClient | undefined> {
    const socket = connect(record.socket);
    const giveUp = setTimeout(() => socket.destroy(new Error('No answer')), GREETING_MS);
    try {
      await once(socket, 'connect');
      const client = new HostClient(record, socket);
      prepare?.(client);
      client.welcome = await client.request(toHost.hello, { protocol: PROTOCOL, token: record.token, role });
      return client;
    } catch (error) {
      socket.destroy();
      // Its pid has gone to another process.
      if (['ECONNREFUSED', 'ENOENT'].includes((error as NodeJS.ErrnoException).code ?? '')) removeTraces(record.name);
      return undefined;
    } finally {
      clearTimeout(giveUp);
    }
  }

  private constructor(
    readonly record: HostRecord,
    socket: Socket,
  ) {
    super(socket);
    this.closed = new Promise((resolve) => socket.once('close', () => resolve()));
  }

  override async request<Params, Result>(
    type: RpcRequest<Params, Result>,
    params: Params,
    signal?: AbortSignal,
  ): Promise<Result> {
    try {
      return await super.request(type, params, signal);
    } catch (error) {
      if (!this.socket.destroyed) throw new Error((error as Error).message, { cause: error });
      throw new Error(
        `The terminal host (pid ${this.record.pid}) ${await this.describeEnd()}, and its terminals with it. The next ` +
          'call starts a new host; start the programs again there.',
        { cause: error },
      );
    }
  }

  /** Completes "The terminal host". */
  async describeEnd(): Promise<string> {
    // One that ends in good order takes its record away.
    const fallback = isListed(this.record) ? 'crashed or was killed' : 'has shut down';
    return (await this.exitCause?.()) ?? fallback;
  }

  close(): void {
    this.socket.destroy();
  }
}
