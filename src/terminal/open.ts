import { rmSync } from 'node:fs';
import type { Backend, BackendSink, Launch } from '../backends/backend';
import { openPipes } from '../backends/pipes/pipes';
import { openPty } from '../backends/pty/pty';
import { openSerial } from '../backends/serial/serial';
import { openTcp } from '../backends/net/tcp';
import { openTelnet } from '../backends/net/telnet';
import { Recording } from './output/recording';
import { integrationFor } from './shell/integrations';
import { ShellFolder } from './shell/shellFolder';
import { Terminal, type TerminalOptions } from './terminal';

/** What a terminal is connected to. A launch is a resolved one. */
export type Endpoint =
  | { kind: 'pty' | 'pipes'; launch: Launch }
  | { kind: 'tcp' | 'telnet'; host: string; port: number }
  | { kind: 'serial'; path: string; baudRate: number };

export interface OpeningOptions extends TerminalOptions {
  endpoint: Endpoint;
  /** Where a shell's private folder is made. */
  scratchFolder: string;
  recordTo: string | undefined;
  /** Gives up a connection that is still being made. */
  signal: AbortSignal;
}

/** The integration that an endpoint gets: that of a known shell, started on a pty to be typed into. */
export function integrationOf(endpoint: Endpoint): ReturnType<typeof integrationFor> {
  if (endpoint.kind !== 'pty') return undefined;
  const integration = integrationFor(endpoint.launch.file);
  return integration && endpoint.launch.args.every((arg) => integration.accepts.test(arg)) ? integration : undefined;
}

/** Opens a terminal, or throws and leaves nothing behind. */
export async function openTerminal(options: OpeningOptions): Promise<Terminal> {
  const { endpoint, recordTo } = options;
  const integration = integrationOf(endpoint);
  let terminal: Terminal;
  let folder: ShellFolder | undefined;
  const recording = recordTo === undefined ? undefined : new Recording(recordTo, options.size, options.title);
  try {
    folder = integration && new ShellFolder(integration, options.scratchFolder);
    const sink: BackendSink = { data: (chunk) => terminal.receive(chunk), end: (ending) => terminal.end(ending) };
    terminal = new Terminal(options, await openBackend(endpoint, options, sink, folder), folder);
  } catch (error) {
    folder?.remove();
    recording?.stop();
    if (recording) rmSync(recording.path, { force: true });
    throw error;
  }
  if (recording) terminal.attachRecording(recording);
  return terminal;
}

function openBackend(
  endpoint: Endpoint,
  { size, signal }: OpeningOptions,
  sink: BackendSink,
  folder: ShellFolder | undefined,
): Backend | Promise<Backend> {
  switch (endpoint.kind) {
    case 'pty':
      return openPty(folder?.adapt(endpoint.launch) ?? endpoint.launch, size, sink);
    case 'pipes':
      return openPipes(endpoint.launch, sink);
    case 'tcp':
      return openTcp(endpoint, sink, signal);
    case 'telnet':
      return openTelnet(endpoint, size, sink, signal);
    case 'serial':
      return openSerial(endpoint, sink, signal);
  }
}
