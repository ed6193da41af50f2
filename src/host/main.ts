/** The host process. A window starts it, hands it its options on standard input, and reads its record from standard output. */
import { homedir } from 'node:os';
import { text } from 'node:stream/consumers';
import type { WindowSettings } from './protocol';
import { Host, type HostOptions } from './server';

/** The window that started the host connects at once, even if the user's grace period is zero. */
const FIRST_WINDOW_MS = 30_000;

async function main(): Promise<void> {
  const options = JSON.parse(await text(process.stdin)) as HostOptions & { settings: WindowSettings };
  // On Windows a folder cannot be deleted while it is some process's directory.
  if (process.platform === 'win32') process.chdir(homedir());
  const host = await Host.start(options);
  let { graceSeconds } = options.settings;
  let grace = setTimeout(shutDown, FIRST_WINDOW_MS);

  function shutDown(): void {
    void host.close().finally(() => process.exit());
  }
  host.on('configured', (settings) => (graceSeconds = settings.graceSeconds));
  host.on('attended', (attended) => {
    clearTimeout(grace);
    if (!attended) grace = setTimeout(shutDown, graceSeconds * 1000);
  });
  host.on('shutdown', shutDown);
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, shutDown);
  // One terminal's fault must not end the programs in all the others.
  process.on('uncaughtException', (error) => host.log(`Internal error: ${error.stack ?? String(error)}`));
  process.stdout.on('error', () => {}).write(`${JSON.stringify(host.record)}\n`);
}

main().catch((error: Error) => {
  process.stdout.write(`${JSON.stringify({ error: error.message })}\n`, () => process.exit(1));
});
