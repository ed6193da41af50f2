import { randomBytes } from 'node:crypto';
import type { AddressInfo, Server, Socket } from 'node:net';
import { createHttpProxyServer } from '@anthropic-ai/sandbox-runtime/dist/sandbox/http-proxy.js';
import { resolveParentProxy } from '@anthropic-ai/sandbox-runtime/dist/sandbox/parent-proxy.js';
import { isResolvedAddressDenied } from '@anthropic-ai/sandbox-runtime/dist/sandbox/resolved-address-guard.js';
import { generateProxyEnvVars } from '@anthropic-ai/sandbox-runtime/dist/sandbox/sandbox-utils.js';
import type { SandboxSettings } from '../settings';
import { LOCAL, NetworkFilter } from './filter';

export interface ProxyOptions {
  /** Listens on the loopback that the terminal has. */
  listener: Server;
  settings: SandboxSettings;
  /** The person's environment, which may name a proxy of their own to go through. */
  env: Record<string, string | undefined>;
  onRefused(host: string, port: number, why: string): void;
}

export interface Proxy {
  readonly port: number;
  /** The variables that lead programs to it. */
  readonly env: Record<string, string>;
  close(): void;
}

/** One terminal's way out: the runtime's HTTP proxy. Each has its own, so that a refusal is told to the right one. */
export function serveProxy(options: ProxyOptions): Proxy {
  const { listener, env } = options;
  const filter = new NetworkFilter(options.settings);
  // Only Linux gives the sandbox a loopback of its own. Elsewhere any user's program could use the proxy.
  const token = process.platform === 'linux' ? undefined : randomBytes(16).toString('hex');
  const server = createHttpProxyServer({
    proxyAuthToken: token,
    parentProxy: resolveParentProxy({
      http: env.http_proxy ?? env.HTTP_PROXY ?? '',
      https: env.https_proxy ?? env.HTTPS_PROXY ?? env.http_proxy ?? env.HTTP_PROXY ?? '',
      noProxy: env.no_proxy ?? env.NO_PROXY ?? '',
    }),
    filter(port, host) {
      const why = filter.refusal(host, port);
      if (why !== undefined) options.onRefused(host, port, why);
      return why === undefined;
    },
    lookupFor: (port) => (host, lookupOptions, done) =>
      filter.lookup(port)(host, lookupOptions, (error, ...found) => {
        if (isResolvedAddressDenied(error)) options.onRefused(host, port, LOCAL);
        done(error, ...found);
      }),
  });

  const sockets = new Set<Socket>();
  listener.on('connection', (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    socket.allowHalfOpen = true;
    server.emit('connection', socket);
  });
  const { port } = listener.address() as AddressInfo;
  const variables = generateProxyEnvVars(port, undefined, undefined, token, true).map((line) => line.split(/=(.*)/s));
  return {
    port,
    // Node's own fetch ignores the others without this.
    env: { ...Object.fromEntries(variables.map(([name, value]) => [name!, value!])), NODE_USE_ENV_PROXY: '1' },
    close() {
      listener.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
