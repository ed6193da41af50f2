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
export type Line =
  | { kind: 'pty' | 'pipes'; launch: Launch }
  | { kind: 'tcp' | 'telnet'; host: string; port: number }
  | { kind: 'serial'; path: string; baudRate: number };

export interface OpeningOptions extends TerminalOptions {
  line: Line;
  /** Where a shell's private folder is made. */
  scratchFolder: string;
  recordTo: string | undefined;
  /** Gives up a connection that is still being made. */
  signal: AbortSignal;
}

/** The integration that a line gets: that of a known shell, started on a pty to be typed into. */
export function integrationOf(line: Line): ReturnType<typeof integrationFor> {
  if (line.kind !== 'pty') return undefined;
  const integration = integrationFor(line.launch.file);
  return integration && line.launch.args.every((arg) => integration.accepts.test(arg)) ? integration : undefined;
}

/** Opens a terminal, or throws and leaves nothing behind. */
export async function openTerminal(options: OpeningOptions): Promise<Terminal> {
  const { line, recordTo } = options;
  const integration = integrationOf(line);
  let terminal: Terminal;
  let folder: ShellFolder | undefined;
  const recording = recordTo === undefined ? undefined : new Recording(recordTo, options.size, options.title);
  try {
    folder = integration && new ShellFolder(integration, options.scratchFolder);
    const sink: BackendSink = { data: (chunk) => terminal.receive(chunk), end: (ending) => terminal.end(ending) };
    terminal = new Terminal(options, await openBackend(line, options, sink, folder), folder);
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
  line: Line,
  { size, signal }: OpeningOptions,
  sink: BackendSink,
  folder: ShellFolder | undefined,
): Backend | Promise<Backend> {
  switch (line.kind) {
    case 'pty':
      return openPty(folder?.adapt(line.launch) ?? line.launch, size, sink);
    case 'pipes':
      return openPipes(line.launch, sink);
    case 'tcp':
      return openTcp(line, sink, signal);
    case 'telnet':
      return openTelnet(line, size, sink, signal);
    case 'serial':
      return openSerial(line, sink, signal);
  }
}
