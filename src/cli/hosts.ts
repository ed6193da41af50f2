import { HostClient } from '../host/client';
import { toHost } from '../host/protocol';
import { findRecords } from '../host/records';
import type { Summary } from '../tools/registry/summary';

export interface FoundHost {
  client: HostClient;
  terminals: Summary[];
}

/** Connects to each of the user's hosts. The caller closes the clients. */
export async function findHosts(): Promise<FoundHost[]> {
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
