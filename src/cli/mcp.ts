import {
  McpServer,
  type CallToolResult,
  type ServerContext,
  type StandardSchemaWithJSON,
} from '@modelcontextprotocol/server';
import { serveStdio, StdioServerTransport } from '@modelcontextprotocol/server/stdio';
import type * as z from 'zod';
import { version } from '../../package.json';
import { findRecords } from '../host/records';
import { compactJsonSchema, TOOLS } from '../tools/catalog';
import { MAX_INPUT_BYTES } from '../tools/limits';
import { openEngine, type Engine } from './engines';
import { loadConfig } from './options';

/** Often enough for a client that gives up on a silent call, and for one that shows the wait. */
const PROGRESS_MS = 1000;

/** A message over this ends the connection. JSON can spend six bytes on one, and too large an input deserves an answer. */
const MAX_MESSAGE_BYTES = 8 * MAX_INPUT_BYTES;

export function serveMcp(options: { standalone?: boolean; config?: string }): void {
  const config = loadConfig(options.config);
  if (config.allow) {
    console.error('agent-terminals: "allow" has no effect here. The MCP client or the window decides what asks.');
  }

  // Chosen at the first call, so that listing the tools starts nothing, and a window opened since is found.
  let opened: Promise<Engine> | undefined;
  const engine = () =>
    (opened ??= openEngine(config, options.standalone ?? false).catch((error: unknown) => {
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

function createServer(engine: () => Promise<Engine>): McpServer {
  const server = new McpServer({ name: 'agent-terminals', title: 'Agent Terminals', version });
  const tools = Object.entries(TOOLS).map(([name, { title, description, input, output, changes }]) => {
    const runs = changes === 'anything';
    const annotations = { readOnlyHint: changes === 'nothing', destructiveHint: runs, openWorldHint: runs };
    const definition = {
      title,
      description,
      inputSchema: advertised(input),
      outputSchema: advertised(output),
      annotations,
    };
    return server.registerTool(name, definition, async (given, context): Promise<CallToolResult> => {
      const stopProgress = reportProgress(context);
      try {
        const agent = `${server.server.getClientVersion()?.name ?? 'An agent'} (MCP)`;
        const { result, text } = await (await engine()).call(agent, name, given, context.mcpReq.signal);
        return { content: [{ type: 'text', text }], structuredContent: result };
      } catch (error) {
        return { content: [{ type: 'text', text: (error as Error).message }], isError: true };
      } finally {
        stopProgress();
      }
    });
  });
  // VS Code also starts the servers in other clients' configurations, and Copilot has these tools from the extension.
  server.server.oninitialized = () => {
    const client = server.server.getClientVersion()?.name;
    if (findRecords('window').some(({ application }) => application === client)) {
      for (const tool of tools) tool.disable();
    }
  };
  return server;
}

/** A schema that is shown to the client and checks nothing, since the engine checks every call in the same words. */
function advertised(schema: z.ZodType): StandardSchemaWithJSON {
  const json = () => compactJsonSchema(schema);
  return {
    '~standard': {
      version: 1,
      vendor: 'agent-terminals',
      validate: (value) => ({ value }),
      jsonSchema: { input: json, output: json },
    },
  };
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
