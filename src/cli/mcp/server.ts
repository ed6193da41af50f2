import { randomUUID } from 'node:crypto';
import {
  CLIENT_INFO_META_KEY,
  ProtocolError,
  ProtocolErrorCode,
  Server,
  type Implementation,
  type ServerContext,
} from '@modelcontextprotocol/server';
import { serveStdio, StdioServerTransport } from '@modelcontextprotocol/server/stdio';
import { version } from '../../../package.json';
import { clientNamed, CREDENTIAL_PATHS, sessionOf } from '../../clients/catalog';
import { SERVER_NAME } from '../../clients/launch';
import { oneLine } from '../../text/visible';
import { MAX_INPUT_BYTES } from '../../tools/limits';
import { withAdvice } from '../advice';
import type { Engine } from '../engine';
import { instructions, resultFor, toolsFor, withoutAddedFields } from './presentation';

/** Often enough for a client that gives up on a silent call, and for one that shows the wait. */
const PROGRESS_MS = 1000;

/** A message over this ends the connection. JSON can spend six bytes on one, and too large an input deserves an answer. */
const MAX_MESSAGE_BYTES = 8 * MAX_INPUT_BYTES;

export function serveMcp(openEngine: () => Promise<Engine>): void {
  for (const name of CREDENTIAL_PATHS) if (process.env[name] === '') delete process.env[name];

  // Chosen at the first call, so that listing the tools starts nothing, and a window opened since is found.
  let opened: Promise<Engine> | undefined;
  const engine = () =>
    (opened ??= openEngine().catch((error: unknown) => {
      opened = undefined;
      throw error;
    }));
  const end = () =>
    void Promise.resolve(opened)
      .then((open) => open?.close())
      .finally(() => process.exit());

  const transport = new StdioServerTransport(process.stdin, process.stdout, { maxBufferSize: MAX_MESSAGE_BYTES });
  serveStdio(() => createServer(engine), {
    transport,
    onerror: (error) => console.error(`agent-terminals: ${error.message}`),
  });
  process.stdin.on('end', end).on('close', end).on('pause', end);
  process.stdout.on('error', end);
  process.stderr.on('error', () => {});
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, end);
  // One terminal's fault must not end the programs in all the others.
  process.on('uncaughtException', (error) => console.error(error));
}

/** The SDK's low-level server, since what is listed depends on who asks, and the engine checks each call itself. */
function createServer(engine: () => Promise<Engine>): Server {
  const server = new Server(
    { name: SERVER_NAME, title: 'Agent Terminals', version },
    { capabilities: { tools: {} }, instructions: instructions() },
  );
  const ownSession = randomUUID();
  // From the protocol's version of 2026-07-28 there is no handshake, and each request names its client.
  const nameOf = ({ mcpReq }: ServerContext) =>
    (
      (mcpReq.envelope as Record<string, Implementation> | undefined)?.[CLIENT_INFO_META_KEY] ??
      server.getClientVersion()
    )?.name;

  let offered: string[] | undefined;
  server.setRequestHandler('tools/list', (_, context) => {
    const tools = toolsFor(nameOf(context));
    offered = tools.map(({ name }) => name);
    return { tools };
  });
  server.setRequestHandler('tools/call', async ({ params }, context) => {
    const client = nameOf(context);
    offered ??= toolsFor(client).map(({ name }) => name);
    if (!offered.includes(params.name)) {
      throw new ProtocolError(ProtocolErrorCode.InvalidParams, `Tool ${params.name} not found`);
    }
    const known = clientNamed(client);
    const agent = {
      name: `${oneLine(client ?? 'An agent', 50)} (MCP)`,
      session: (known && sessionOf(known)) ?? ownSession,
    };
    const stopProgress = reportProgress(context);
    try {
      const open = await engine();
      const outcome = await open.call(agent, params.name, withoutAddedFields(params.arguments), context.mcpReq.signal);
      return resultFor(client, withAdvice(outcome, open.hasWindow));
    } catch (error) {
      return { content: [{ type: 'text', text: (error as Error).message }], isError: true };
    } finally {
      stopProgress();
    }
  });
  return server;
}

function reportProgress({ mcpReq }: ServerContext): () => void {
  const progressToken = mcpReq._meta?.progressToken;
  if (progressToken === undefined) return () => {};
  let progress = 0;
  const timer = setInterval(() => {
    progress += PROGRESS_MS / 1000;
    const params = { progressToken, progress, message: `Waiting, ${progress} s so far` };
    mcpReq.notify({ method: 'notifications/progress', params }).catch(() => clearInterval(timer));
  }, PROGRESS_MS);
  return () => clearInterval(timer);
}
