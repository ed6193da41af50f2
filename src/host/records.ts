/**
 * How hosts and windows are found. Each listens on a socket with a name of its own, beside a record that says what it
 * serves. No two ever want the same name, so there is no lock to take and no stale socket to be stopped by.
 */
import { randomBytes } from 'node:crypto';
import {
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createServer, type Server, type Socket } from 'node:net';
import { isAbsolute, join, relative, sep } from 'node:path';
import { runtimeFolder, socketPath } from './paths';

/** Systems clear their temporary folder of files that have not changed for a few days. */
const REFRESH_MS = 6 * 3600_000;

interface Listening {
  name: string;
  pid: number;
  /** On Linux, where that pid means something. A command in an agent's sandbox is in another namespace. */
  pidNamespace?: string;
  socket: string;
  /** The folders that it has open. */
  folders: string[];
}

export interface HostRecord extends Listening {
  /** The window's workspace, or undefined for a standalone server. */
  workspace?: string;
  /** Set if a shell command started it. Tells apart the hosts of one folder that have different settings. */
  onDemand?: string;
  /** A named pipe can be opened by other users, so a client has to show that it could read this record. */
  token: string;
}

export interface WindowRecord extends Listening {
  /** The editor's name, which is also what its own MCP client calls itself. */
  application: string;
  focusedAt: number;
}

interface Records {
  host: HostRecord;
  window: WindowRecord;
}

export interface Listener<Kind extends keyof Records> {
  readonly record: Records[Kind];
  /** Writes the record again, with these changes. */
  update(changes: Partial<Records[Kind]>): void;
  close(): void;
}

export async function listen<Kind extends keyof Records>(
  kind: Kind,
  details: Omit<Records[Kind], 'name' | 'pid' | 'socket'>,
  onConnection: (socket: Socket) => void,
): Promise<Listener<Kind>> {
  const name = `${kind}-${process.pid}-${randomBytes(4).toString('hex')}`;
  const record = {
    ...details,
    name,
    pid: process.pid,
    pidNamespace: pidNamespace(),
    socket: socketPath(name),
  } as Records[Kind];
  const server: Server = createServer(onConnection);
  // After it listens, an error is a connection that could not be accepted, which its client hears of.
  await new Promise<void>((resolve, reject) => server.on('error', reject).listen(record.socket, resolve));
  if (process.platform !== 'win32') chmodSync(record.socket, 0o600);
  const path = join(runtimeFolder(), `${name}.json`);
  const update = (changes: Partial<Records[Kind]>) => {
    writeFileSync(`${path}.new`, JSON.stringify(Object.assign(record, changes)), { mode: 0o600 });
    renameSync(`${path}.new`, path);
  };
  update({});
  const refresh = setInterval(() => update({}), REFRESH_MS).unref();
  return {
    record,
    update,
    close() {
      clearInterval(refresh);
      server.close();
      removeTraces(name);
    },
  };
}

/** The folder in which a host keeps its shells' files. */
export function scratchFolder(name: string): string {
  return join(runtimeFolder(), name);
}

/** The records of live processes. What dead ones left behind is removed. */
export function findRecords<Kind extends keyof Records>(kind: Kind): Records[Kind][] {
  const folder = runtimeFolder();
  return readdirSync(folder).flatMap((file) => {
    const [, name, pid] = new RegExp(`^(${kind}-(\\d+)-\\w+)\\.json$`).exec(file) ?? [];
    if (name === undefined) return [];
    const record = readRecord<Kind>(join(folder, file));
    const isOutOfSight = record?.pidNamespace !== undefined && record.pidNamespace !== pidNamespace();
    if (isOutOfSight || isAlive(Number(pid))) return record ? [record] : [];
    removeTraces(name);
    return [];
  });
}

function readRecord<Kind extends keyof Records>(path: string): Records[Kind] | undefined {
  try {
    return JSON.parse(readFileSync(path, 'utf8')) as Records[Kind];
  } catch {
    return undefined;
  }
}

function pidNamespace(): string | undefined {
  try {
    return readlinkSync('/proc/self/ns/pid');
  } catch {
    return undefined;
  }
}

/** Those that have `directory` open, the one with the nearest folder first. */
export function serving<Record_ extends Listening>(records: Record_[], directory: string): Record_[] {
  const nearness = ({ folders }: Record_) =>
    Math.max(
      ...folders
        .map(realPath)
        .filter((folder) => contains(folder, realPath(directory)))
        .map(({ length }) => length),
    );
  return records.filter((record) => nearness(record) > 0).sort((a, b) => nearness(b) - nearness(a));
}

/** Whether it has one of these folders open, or a folder above or below one. */
export function overlapping(record: Listening, folders: string[]): boolean {
  const theirs = record.folders.map(realPath);
  return folders.map(realPath).some((one) => theirs.some((other) => contains(one, other) || contains(other, one)));
}

export function isListed({ name }: Listening): boolean {
  return existsSync(join(runtimeFolder(), `${name}.json`));
}

export function removeTraces(name: string): void {
  try {
    for (const suffix of ['', '.sock', '.json']) {
      rmSync(join(runtimeFolder(), name + suffix), { recursive: true, force: true });
    }
  } catch {
    // Windows keeps a file that is still open. The record goes last, so whoever reads it next tries again.
  }
}

function contains(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    // It may be elevated, or outside our sandbox. If its pid has only been reused, a failed connection shows that.
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
