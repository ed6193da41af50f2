import { once } from 'node:events';
import { createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import { readProc } from '../../backends/process/procfs';
import { relay } from './sockets';

/** Nothing announces that a program has begun to listen. This is sooner than a person can click its address. */
const POLL_MS = 200;

const LISTENING = /^\s*\d+: [\dA-F]+:([\dA-F]{4}) \S+ 0A /gm;

export interface ForwarderOptions {
  /** A process in the sandbox's network. */
  pid: number;
  connectInside(port: number): Promise<Socket>;
  /** The ports on which the engine itself listens in there. */
  own: ReadonlySet<number>;
}

/** Offers each port on which a confined program listens on the machine's loopback, so that a browser can open it. */
export class PortForwarder {
  private readonly forwards = new Map<number, Server[]>();
  private readonly moved = new Set<number>();
  private readonly timer = setInterval(() => void this.refresh(), POLL_MS).unref();
  private latest: Promise<void> = Promise.resolve();
  private disposed = false;

  constructor(private readonly options: ForwarderOptions) {}

  /** Resolves once every port that is listened on now can be reached. */
  refresh(): Promise<void> {
    return (this.latest = this.latest.then(() => this.update()));
  }

  /** The machine's port that leads to this one of the sandbox's, if a confined program listens on it. */
  outsidePort(port: number): number | undefined {
    return (this.forwards.get(port)?.[0]?.address() as AddressInfo | undefined)?.port;
  }

  /** The ports, since the last call, that are in use on the machine, so that another stands for each. */
  takeMoved(): { port: number; outside: number }[] {
    const moved = [...this.moved].map((port) => ({ port, outside: this.outsidePort(port)! }));
    this.moved.clear();
    return moved;
  }

  dispose(): void {
    this.disposed = true;
    clearInterval(this.timer);
    void this.refresh();
  }

  private async update(): Promise<void> {
    const ports = this.disposed ? new Set<number>() : this.listeningPorts();
    for (const [port, servers] of this.forwards) {
      if (ports.has(port)) continue;
      for (const server of servers) server.close();
      this.forwards.delete(port);
      this.moved.delete(port);
    }
    for (const port of ports) if (!this.forwards.has(port)) await this.forward(port);
  }

  private listeningPorts(): Set<number> {
    const { pid, own } = this.options;
    const read = (name: string) => readProc(`${pid}/net/${name}`) ?? '';
    // Listing sockets walks a table of the whole machine's. Counting them does not.
    const counts = [...(read('sockstat') + read('sockstat6')).matchAll(/^TCP6?: inuse (\d+)/gm)];
    if (counts.length > 0 && counts.reduce((sum, [, count]) => sum + Number(count), 0) <= own.size) return new Set();
    const ports = [...(read('tcp') + read('tcp6')).matchAll(LISTENING)].map(([, port]) => parseInt(port!, 16));
    return new Set(ports.filter((port) => !own.has(port)));
  }

  private async forward(port: number): Promise<void> {
    const same = await this.listen(port, port);
    this.forwards.set(port, same ?? (await this.listen(port, 0)) ?? []);
    if (!same && this.outsidePort(port) !== undefined) this.moved.add(port);
  }

  /** A browser takes `localhost` to mean either address, so both must be ours wherever the machine has both. */
  private async listen(port: number, outside: number): Promise<Server[] | undefined> {
    const servers: Server[] = [];
    for (const host of ['127.0.0.1', '::1']) {
      const server = createServer((socket) => relay(socket, this.options.connectInside(port))).unref();
      try {
        await once(server.listen({ host, port: outside }), 'listening');
        servers.push(server.on('error', () => {}));
        outside = (server.address() as AddressInfo).port;
      } catch (error) {
        if (servers.length > 0 && (error as NodeJS.ErrnoException).code !== 'EADDRINUSE') break;
        servers[0]?.close();
        return undefined;
      }
    }
    return servers;
  }
}
