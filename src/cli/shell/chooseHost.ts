/** Which host a shell command goes to. */
import type { HostClient } from '../../host/client';
import { toHost } from '../../host/protocol';
import { serving, type HostRecord } from '../../host/records';
import { oneLine } from '../../text/visible';
import type { Engine } from '../engine';
import { findHosts } from '../hosts';
import type { Config } from '../options';
import { findWindowHost, joinWindow } from '../window';
import { connectOnDemand, digest } from './onDemand';

export interface ChosenHost {
  record: HostRecord;
  engine: Engine;
}

const isWindow = ({ workspace }: HostRecord) => workspace !== undefined;

/** For a call that names no terminal: the window that has this directory open, or else a host on demand. */
export async function hostForDirectory(config: Config, standalone: boolean): Promise<ChosenHost> {
  const record = standalone ? undefined : await findWindowHost();
  return record ? { record, engine: joinWindow(record, config) } : windowless(await connectOnDemand(config));
}

/** The nearest host that has this terminal. It may be an MCP server, so that its agent can wait from its own shell. */
export async function hostOf(id: string, config: Config, standalone: boolean): Promise<ChosenHost> {
  const hosts = await findHosts();
  const having = hosts
    .filter(({ terminals }) => terminals.some((terminal) => terminal.id === id))
    .map(({ client }) => client.record)
    .sort((a, b) => Number(isWindow(b)) - Number(isWindow(a)));
  const near = serving(having, process.cwd());
  const hasConfig = Object.keys(config).length > 0;
  const record = near.find((host) => (isWindow(host) ? !standalone : !hasConfig || host.onDemand === digest(config)));
  const kept = record && !isWindow(record) ? hosts.find(({ client }) => client.record === record)?.client : undefined;
  for (const { client } of hosts) if (client !== kept) client.close();
  if (record) return kept ? windowless(kept) : { record, engine: joinWindow(record, config) };

  if (near.length > 0) throw new Error(`${id} was started with other options. Give the same ones, or none.`);
  const elsewhere = having.map(({ folders }) => folders[0]).join(' or ');
  const next = elsewhere ? `Run this in the folder that has one: ${elsewhere}` : 'pty_list shows those that are open';
  throw new Error(`No terminal ${oneLine(id, 40)} in this directory. ${next}.`);
}

function windowless(client: HostClient): ChosenHost {
  const engine: Engine = {
    hasWindow: false,
    call(agent, tool, input, signal) {
      const caller = { kind: 'standalone', ...agent, cwd: process.cwd(), env: process.env } as const;
      return client.request(toHost.call, { tool, input, caller }, signal);
    },
    close: () => Promise.resolve(client.close()),
  };
  return { record: client.record, engine };
}
