import { once } from 'node:events';
import { connect } from 'node:net';
import { HostClient } from '../host/client';
import { socketPath } from '../host/paths';
import { toHost } from '../host/protocol';
import { findRecords } from '../host/records';
import type { Summary } from '../tools/registry/summary';

export interface FoundHost {
  client: HostClient;
  terminals: Summary[];
}

/** Throws where no host could be reached, so that this is not taken for there being none. */
export async function checkSockets(): Promise<void> {
  const [{ code }] = (await once(connect(socketPath('absent')), 'error')) as [NodeJS.ErrnoException];
  if (code === 'EPERM' || code === 'EACCES') {
    throw new Error(
      "This process may not open local sockets, which is usual in an agent's sandbox. Use the MCP tools, or ask the " +
        'person to allow this command outside the sandbox.',
    );
  }
}

/** Connects to each of the user's hosts. The caller closes the clients. */
export async function findHosts(): Promise<FoundHost[]> {
  await checkSockets();
  const found = findRecords('host').map(async (record) => {
    const client = await HostClient.connect(record, 'client');
    if (client?.welcome.answer === 'accepted') return [{ client, terminals: await client.request(toHost.list, {}) }];
    if (client) {
      console.error(`agent-terminals: passing over the host of version ${client.welcome.version} (pid ${record.pid}).`);
    }
    client?.close();
    return [];
  });
  return (await Promise.all(found)).flat();
}
