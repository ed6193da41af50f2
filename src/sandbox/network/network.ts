import { join } from 'node:path';
import type { Server } from 'node:net';
import type { Address } from '../../backends/net/connection';
import { Helper } from '../helper/helper';
import { helperPrefix } from '../process/bubblewrap';
import { explainFailure, type Programs } from '../process/programs';
import type { SandboxSettings } from '../settings';
import { isLoopback, NetworkFilter } from './filter';
import { PortForwarder } from './portForwarder';
import type { Proxy, ProxyOptions } from './proxy';
import { connectToLoopback, relay } from './sockets';

export interface NetworkOptions {
  settings: SandboxSettings;
  programs: Programs;
  dist: string;
}

/**
 * The network of all terminals that have the same network settings. On Linux they share a loopback that is not the
 * machine's, so that one can reach another's server, and neither the editor nor anything else that listens here.
 */
export class Network {
  /** How many terminals use it. */
  users = 0;
  /** Whether it is a namespace of its own. */
  readonly isOwn: boolean;
  private readonly filter: NetworkFilter;
  private readonly ownPorts = new Set<number>();
  private readonly relays: Server[] = [];
  private readonly forwarder: PortForwarder | undefined;

  static async open(options: NetworkOptions): Promise<Network> {
    const { programs, settings, dist } = options;
    const prefix = programs.linux ? helperPrefix(programs.linux, !isDirect(settings)) : [];
    const command = [...prefix, process.execPath, join(dist, 'sandbox', 'helper.js')];
    const helper = await Helper.start(command, programs.searchPath).catch((error: Error) => {
      throw explainFailure(error.message);
    });
    const network = new Network(options, helper);
    if (network.isOwn) await Promise.all(network.filter.loopbackPorts.map((port) => network.relayOut(port)));
    return network;
  }

  private constructor(
    private readonly options: NetworkOptions,
    readonly helper: Helper,
  ) {
    this.filter = new NetworkFilter(options.settings);
    this.isOwn = process.platform === 'linux' && !isDirect(options.settings);
    if (!this.isOwn) return;
    this.forwarder = new PortForwarder({
      pid: helper.pid,
      own: this.ownPorts,
      connectInside: (port) => helper.connect(port),
    });
    void helper.ended.then(() => this.forwarder?.dispose());
  }

  /** Undefined where programs need none. */
  async openProxy(options: Pick<ProxyOptions, 'env' | 'onRefused'>): Promise<Proxy | undefined> {
    if (isDirect(this.options.settings)) return undefined;
    const { serveProxy } = await import('./proxy');
    const listener = await this.helper.listen(0);
    const proxy = serveProxy({ ...options, listener, settings: this.options.settings });
    this.ownPorts.add(proxy.port);
    return {
      ...proxy,
      close: () => {
        proxy.close();
        this.ownPorts.delete(proxy.port);
      },
    };
  }

  /** How the host connects on behalf of an agent, where a confined program could. A string is why it could not. */
  async route(host: string, port: number): Promise<Address['route'] | string> {
    if (isDirect(this.options.settings)) return undefined;
    if (isLoopback(host)) {
      await this.offerPorts();
      const outside = this.forwarder?.outsidePort(port);
      if (outside !== undefined) return { host: '127.0.0.1', port: outside };
    }
    return this.filter.refusal(host, port) ?? { lookup: this.filter.lookup(port) };
  }

  async offerPorts(): Promise<void> {
    await this.forwarder?.refresh();
  }

  /** What agents have not been told about the ports that are being listened on. */
  takeRemarks(): string[] {
    return (this.forwarder?.takeMoved() ?? []).map(
      ({ port, outside }) =>
        `Port ${port} is taken outside the sandbox, so a browser reaches it as localhost:${outside}`,
    );
  }

  async close(): Promise<void> {
    this.forwarder?.dispose();
    for (const server of this.relays) server.close();
    await this.helper.close();
  }

  /** A listed port of the machine's loopback is also one of the sandbox's, for programs that know no proxy. */
  private async relayOut(port: number): Promise<void> {
    this.ownPorts.add(port);
    const server = await this.helper.listen(port).catch(() => void this.ownPorts.delete(port));
    if (server) this.relays.push(server.on('connection', (socket) => relay(socket, connectToLoopback(port))));
  }
}

/** Whether programs use the machine's network as it is. Its abstract sockets are in it too, such as the display's. */
function isDirect({ network, allowLocalNetwork, deniedDomains, allowUnixSockets }: SandboxSettings): boolean {
  const isOpen = network === 'on' && allowLocalNetwork && deniedDomains.length === 0;
  return isOpen && !allowUnixSockets && process.platform === 'linux';
}
