import { basename } from 'node:path';
import type { Command } from '../command';
import { checkSockets } from '../hosts';
import { ALLOW_ORIGIN, listenOptions, warnIfExposed, type ListenValues } from '../listenOptions';

export const watch: Command<ListenValues> = {
  operands: '',
  summary: "Serve a page that shows this workspace's terminals, live and read-only.",
  details: 'It prints the URL, whose token every request needs. Ctrl+C stops the page, and no terminal.',
  options: {
    listen: { short: 'l', value: 'ADDRESS', help: 'A port, or HOST:PORT. By default a free port on 127.0.0.1.' },
    ...ALLOW_ORIGIN,
  },

  async run(values) {
    const options = listenOptions(values);
    await checkSockets();
    const { startWatchServer } = await import('../../web/watchServer');
    const server = await startWatchServer({ name: basename(process.cwd()), folders: [process.cwd()] }, options);
    console.error(`Watching the terminals of ${process.cwd()} at ${server.url}`);
    warnIfExposed(server);
    await new Promise((resolve) => ['SIGTERM', 'SIGINT', 'SIGHUP'].forEach((signal) => process.once(signal, resolve)));
    await server.close();
  },
};
