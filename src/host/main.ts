/** The host process. Its starter hands it its options on standard input, and reads its record from standard output. */
import { homedir } from 'node:os';
import { text } from 'node:stream/consumers';
import { guardAgainstKill } from './guard';
import { endWhenIdle, endWithoutWindow } from './lifetime';
import type { WindowSettings } from './protocol';
import { Host, type HostOptions } from './server';

async function main(): Promise<void> {
  const options = JSON.parse(await text(process.stdin)) as HostOptions & { settings: WindowSettings };
  // On Windows a folder cannot be deleted while it is some process's directory.
  if (process.platform === 'win32') process.chdir(homedir());
  const host = await Host.start(options);
  const ending = options.onDemand === undefined ? host : guardAgainstKill(host);
  const shutDown = () => void ending.close().finally(() => process.exit());
  if (options.onDemand === undefined) endWithoutWindow(host, options.settings.graceSeconds, shutDown);
  else endWhenIdle(host, shutDown);
  host.on('shutdown', shutDown);
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, shutDown);
  // One terminal's fault must not end the programs in all the others.
  process.on('uncaughtException', (error) => host.log(`Internal error: ${error.stack ?? String(error)}`));
  process.stdout.on('error', () => {}).write(`${JSON.stringify(host.record)}\n`);
}

main().catch((error: Error) => {
  process.stdout.write(`${JSON.stringify({ error: error.message })}\n`, () => process.exit(1));
});
