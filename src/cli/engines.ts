/** The two places where an MCP server's terminals can live: a window's host, or this process. */
import { randomUUID } from 'node:crypto';
import { HostClient } from '../host/client';
import { activateWindow } from '../host/activationSocket';
import { toHost } from '../host/protocol';
import { findRecords, serving, type HostRecord } from '../host/records';
import { Host } from '../host/server';
import { callTool, type Outcome } from '../tools/dispatch';
import { standaloneSettings, type Config } from './options';

export interface Engine {
  call(agent: string, tool: string, input: unknown, signal: AbortSignal): Promise<Outcome>;
  close(): Promise<void>;
}

export async function openEngine(config: Config, standalone: boolean): Promise<Engine> {
  const record = standalone ? undefined : await findWindowHost();
  return record ? joinWindow(record, config) : runStandalone(config);
}

/** A window that is reloading has no activation socket, but its host is still there. */
async function findWindowHost(): Promise<HostRecord | undefined> {
  const hosts = () => findRecords('host').filter(({ workspace }) => workspace !== undefined);
  return (await activateWindow(process.cwd())) ?? serving(hosts(), process.cwd())[0];
}

async function runStandalone(config: Config): Promise<Engine> {
  const host = await Host.start({ folders: [process.cwd()], settings: standaloneSettings(config) });
  const { registry } = host;
  const log = (text: string) => console.error(text);
  registry.on('log', log).on('notice', ({ text }) => log(text));
  return {
    call: (name, tool, input, signal) =>
      callTool({ registry, caller: { kind: 'standalone', name }, signal }, tool, input),
    close: () => host.close(),
  };
}

/** A server that has joined a window never goes on alone, since that would quietly drop the person's rules. */
function joinWindow(first: HostRecord, { deny }: Config): Engine {
  const session = randomUUID();
  let connection: Promise<HostClient> | undefined;
  const forget = () => (connection = undefined);

  async function connect(known?: HostRecord): Promise<HostClient> {
    const record = known ?? (await findWindowHost());
    const client = record && (await HostClient.connect(record, 'client'));
    if (!client) {
      throw new Error(
        `No VS Code window has ${process.cwd()} open any more. Open it again, or restart this MCP server.`,
      );
    }
    if (client.welcome.answer === 'accepted') return client;
    client.close();
    throw new Error(
      `The window runs Agent Terminals ${client.welcome.version}, which this server cannot talk to. Restart this MCP ` +
        'server with the configuration from "Agent Terminals: Copy MCP Configuration".',
    );
  }
  function client(known?: HostRecord): Promise<HostClient> {
    if (!connection) (connection = connect(known)).then(({ closed }) => closed).then(forget, forget);
    return connection;
  }

  void client(first);
  return {
    async call(name, tool, input, signal) {
      const caller = { kind: 'agent', name, session, cwd: process.cwd(), deny } as const;
      return (await client()).request(toHost.askAndCall, { tool, input, caller }, signal);
    },
    close: async () => (await connection?.catch(forget))?.close(),
  };
}
