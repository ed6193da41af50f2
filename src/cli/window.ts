import { HostClient } from '../host/client';
import { activateWindow } from '../host/activationSocket';
import { toHost } from '../host/protocol';
import { findRecords, isListed, serving, type HostRecord } from '../host/records';
import type { Engine } from './engine';
import { sandboxWishes } from './sandboxWishes';
import type { Config } from './options';

/** A window that is reloading has no activation socket, but its host is still there. */
export async function findWindowHost(): Promise<HostRecord | undefined> {
  const activated = await activateWindow(process.cwd());
  if (activated) return activated;
  const hosts = findRecords('host').filter(({ workspace }) => workspace !== undefined);
  for (const record of serving(hosts, process.cwd())) {
    // A record that has outlived its host, as in a restarted container, is removed by the attempt.
    (await HostClient.connect(record, 'client'))?.close();
    if (isListed(record)) return record;
  }
  return undefined;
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
