import { overlapping } from '../host/records';
import { HostSource } from './hostSource';
import { pageSockets } from './pageSockets';
import { serve, type ListenOptions, type WebServer } from './server';

export interface Workspace {
  name: string;
  folders: string[];
  /** What a window calls itself to its host. An empty window has no folder by which to find that. */
  window?: string;
}

/** Serves the page with the terminals of every host that works in, above or below the workspace's folders. */
export async function startWatchServer(
  { name, folders, window }: Workspace,
  options: ListenOptions,
): Promise<WebServer> {
  const source = new HostSource(name, (records) =>
    records.filter((record) => (window !== undefined && record.workspace === window) || overlapping(record, folders)),
  );
  try {
    await source.search();
    const server = await serve(pageSockets(source), options);
    return { ...server, close: () => server.close().finally(() => source.close()) };
  } catch (error) {
    source.close();
    throw error;
  }
}
