/** The server of `watch` and of `headless`: one page, and sockets that only ever send. */
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, STATUS_CODES, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { hostname } from 'node:os';
import { WebSocketServer, type WebSocket } from 'ws';
import { parse, refusalOf, type Access } from './access';
import { formatAddress, isLoopback, type Address } from './address';
import { readDocument } from './document';

export type SocketRoutes = Record<string, (socket: WebSocket, query: URLSearchParams) => void>;

export interface ListenOptions {
  address: Address;
  /** False lets any program on this machine connect. */
  needsToken: boolean;
  origins: string[];
}

export interface WebServer {
  /** The page's, with the token. */
  readonly url: string;
  /** Where it listens, as `HOST:PORT`. */
  readonly address: string;
  readonly isLoopback: boolean;
  allowOrigin(origin: string): void;
  close(): Promise<void>;
}

/** asciinema's player names the formats that it knows, and a browser hangs up unless we choose one. */
export const ASCIICAST_V2 = 'v2.asciicast';

const HEADERS = { 'cache-control': 'no-store', 'referrer-policy': 'no-referrer', 'x-content-type-options': 'nosniff' };

/** Each may hold a backlog of a few megabytes. */
const MAX_SOCKETS = 64;

/** Time for a viewer to take the last messages. */
const CLOSE_MS = 1000;

/** A viewer that has vanished without a word, as a phone does, is found by the system's probes after this long. */
const KEEP_ALIVE_MS = 30_000;

export async function serve(routes: SocketRoutes, { address, needsToken, origins }: ListenOptions): Promise<WebServer> {
  if (!needsToken && !isLoopback(address.host)) {
    throw new Error(
      `--no-token works only on loopback, and ${address.host} is not. Leave it out, or listen on 127.0.0.1.`,
    );
  }
  const access: Access = { token: needsToken ? randomBytes(16).toString('hex') : undefined, origins: [...origins] };
  const document = readDocument();
  const sockets = new WebSocketServer({
    noServer: true,
    maxPayload: 4096,
    handleProtocols: (offered) => offered.has(ASCIICAST_V2) && ASCIICAST_V2,
  });

  function admit(request: IncomingMessage, paths: string[]): URL | { status: number; text: string } {
    const url = parse(`http://localhost${request.url}`) ?? new URL('http://localhost/unknown');
    const refusal = refusalOf(access, url, request.headers);
    if (refusal) return { status: 403, text: refusal };
    if (request.method !== 'GET') return { status: 405, text: 'Everything here is read-only. Use GET.' };
    if (paths.includes(url.pathname)) return url;
    return { status: 404, text: `The page is at /. The WebSockets are ${Object.keys(routes).join(', ')}.` };
  }

  const server = createServer({ keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS }, (request, response) => {
    const admitted = admit(request, ['/']);
    if (admitted instanceof URL) response.writeHead(200, { ...HEADERS, ...document.headers }).end(document.body);
    else response.writeHead(admitted.status, { ...HEADERS, 'content-type': 'text/plain' }).end(`${admitted.text}\n`);
  });
  server.on('upgrade', (request, stream, head) => {
    stream.on('error', () => stream.destroy());
    const refuse = (status: number, text: string) =>
      stream.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nconnection: close\r\n\r\n${text}\n`, () =>
        stream.destroy(),
      );
    const admitted = admit(request, Object.keys(routes));
    if (!(admitted instanceof URL)) return void refuse(admitted.status, admitted.text);
    if (sockets.clients.size >= MAX_SOCKETS) return void refuse(503, `${MAX_SOCKETS} sockets are open. Close a page.`);
    sockets.handleUpgrade(request, stream, head, (socket) => {
      socket.on('error', () => socket.terminate());
      routes[admitted.pathname]!(socket, admitted.searchParams);
    });
  });

  try {
    await once(server.listen(address.port, address.host), 'listening');
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = code === 'EADDRINUSE' ? 'another program listens there' : message;
    throw new Error(`Cannot listen on ${formatAddress(address)}: ${cause}. Give --listen another address.`, {
      cause: error,
    });
  }
  const { port } = server.address() as AddressInfo;
  const name = /^(?:0\.0\.0\.0|::)$/.test(address.host) ? hostname() : address.host;
  return {
    url: `http://${formatAddress({ host: name, port })}${needsToken ? `/?token=${access.token}` : ''}`,
    address: formatAddress({ host: address.host, port }),
    isLoopback: isLoopback(address.host),
    allowOrigin: (origin) => void access.origins.push(origin),
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      for (const socket of sockets.clients) socket.close(1000, 'ended');
      const giveUp = setTimeout(() => sockets.clients.forEach((socket) => socket.terminate()), CLOSE_MS);
      await closed;
      clearTimeout(giveUp);
    },
  };
}
