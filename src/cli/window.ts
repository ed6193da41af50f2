import { HostClient } from '../host/client';
import { activateWindow } from '../host/activationSocket';
import { toHost } from '../host/protocol';
import { findRecords, serving, type HostRecord } from '../host/records';
import type { Engine } from './engine';
import { sandboxWishes } from './sandboxWishes';
import type { Config } from './options';

/** A window that is reloading has no activation socket, but its host is still there. */
export async function findWindowHost(): Promise<HostRecord | undefined> {
  const hosts = () => findRecords('host').filter(({ workspace }) => workspace !== undefined);
  return (await activateWindow(process.cwd())) ?? serving(hosts(), process.cwd())[0];
}

/** A server that has joined a window never goes on alone, since that would quietly drop the person's rules. */
export function joinWindow(first: HostRecord, config: Config): Engine {
  const { deny } = config;
  const sandbox = sandboxWishes(config);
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
    const { answer, confines } = client.welcome;
    if (answer === 'accepted' && (confines || !sandbox?.enabled)) return client;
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
    hasWindow: true,
    async call(agent, tool, input, signal) {
      const caller = { kind: 'agent', ...agent, cwd: process.cwd(), deny, sandbox } as const;
      return (await client()).request(toHost.askAndCall, { tool, input, caller }, signal);
    },
    close: async () => (await connection?.catch(forget))?.close(),
  };
}
