import { rmSync } from 'node:fs';
import type { Backend, BackendSink, Launch, Size } from '../backends/backend';
import { openPipes } from '../backends/pipes/pipes';
import { openPty } from '../backends/pty/pty';
import { openSerial } from '../backends/serial/serial';
import { openTcp } from '../backends/net/tcp';
import { openTelnet } from '../backends/net/telnet';
import type { Dialect } from '../text/dialect';
import type { Terminal } from './api';
import { Recording } from './output/recording';
import { createCodec } from './screen/codec';
import { integrationFor, type Integration } from './shell/integrations';
import { ShellFolder } from './shell/shellFolder';
import { TrackedTerminal } from './terminal';
import { Tracker, type TrackerOptions } from './tracker';

/** What a terminal is connected to. A launch has been through `resolveLaunch`. */
export type Endpoint =
  | { kind: 'pty' | 'pipes'; launch: Launch }
  | { kind: 'tcp' | 'telnet'; host: string; port: number }
  | { kind: 'serial'; path: string; baudRate: number };

/** Opens endpoints within limits of its own. */
export interface Confinement {
  /** `shellFolder` is where the program must be able to write. */
  open(
    endpoint: Endpoint,
    options: { size: Size; signal: AbortSignal; shellFolder?: string },
    sink: BackendSink,
  ): Promise<Backend>;
}

export interface OpeningOptions extends Omit<TrackerOptions, 'codec'> {
  title: string;
  encoding: string | undefined;
  endpoint: Endpoint;
  /** Where a shell's private folder is made. */
  scratchFolder: string;
  recordTo: string | undefined;
  /** Makes the recording's file, where not every path will do. Returns its descriptor. */
  createRecording?: (path: string) => number;
  confinement?: Confinement;
  /** Gives up a connection that is still being made. */
  signal: AbortSignal;
}

/** The integration that an endpoint gets: that of a known shell, started on a pty to be typed into. */
function integrationOf(endpoint: Endpoint): Integration | undefined {
  if (endpoint.kind !== 'pty') return undefined;
  const integration = integrationFor(endpoint.launch.file);
  return integration && endpoint.launch.args.every((arg) => integration.accepts.test(arg)) ? integration : undefined;
}

/** The dialect of the shell that a terminal on this endpoint would run commands in, if it would have one. */
export function shellDialectOf(endpoint: Endpoint): Dialect | undefined {
  return integrationOf(endpoint)?.dialect;
}

/** Opens a terminal, or throws and leaves nothing behind. */
export async function openTerminal(options: OpeningOptions): Promise<Terminal> {
  const { endpoint, recordTo, size, title, createRecording } = options;
  const integration = integrationOf(endpoint);
  const codec = createCodec(options.encoding);
  let tracker: Tracker;
  let folder: ShellFolder | undefined;
  const recording = recordTo === undefined ? undefined : new Recording(recordTo, size, title, createRecording);
  try {
    folder = integration && new ShellFolder(integration, options.scratchFolder);
    const sink: BackendSink = { data: (chunk) => tracker.receive(chunk), end: (ending) => tracker.end(ending) };
    tracker = new Tracker({ ...options, codec }, await openBackend(endpoint, options, sink, folder), folder);
  } catch (error) {
    folder?.close();
    recording?.stop();
    // A path that had to be checked may lead somewhere else by now.
    if (recording && !createRecording) rmSync(recording.path, { force: true });
    throw error;
  }
  return new TrackedTerminal(tracker, title, recording);
}

function openBackend(
  given: Endpoint,
  { size, signal, confinement }: OpeningOptions,
  sink: BackendSink,
  folder: ShellFolder | undefined,
): Backend | Promise<Backend> {
  const endpoint = folder && 'launch' in given ? { ...given, launch: folder.adapt(given.launch) } : given;
  if (confinement) return confinement.open(endpoint, { size, signal, shellFolder: folder?.path }, sink);
  switch (endpoint.kind) {
    case 'pty':
      return openPty(endpoint.launch, size, sink);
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
