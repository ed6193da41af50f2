import { readlinkSync } from 'node:fs';
import { listIds, readProc } from '../../backends/process/procfs';

/** A row of /proc/net/tcp in the state LISTEN, with its port in hex and its socket's inode. */
const LISTENER = /^ *\d+: \w+:(\w{4}) \S+ 0A +(?:\S+ +){5}(\d+)/gm;

/** The TCP ports on which these processes listen, in ascending order. */
export function listeningPorts(pids: number[]): number[] {
  const ports = new Set<number>();
  /** A sandbox has a network of its own, and so tables of its own. */
  const tables = new Map<string | undefined, RegExpExecArray[]>();
  for (const pid of pids) {
    const open = new Set(listIds(`${pid}/fd`).map((fd) => link(`${pid}/fd/${fd}`)));
    if (![...open].some((target) => target?.startsWith('socket:'))) continue;
    const network = link(`${pid}/ns/net`);
    const listeners =
      tables.get(network) ??
      ['tcp', 'tcp6'].flatMap((name) => [...(readProc(`${pid}/net/${name}`) ?? '').matchAll(LISTENER)]);
    tables.set(network, listeners);
    for (const [, port, inode] of listeners) if (open.has(`socket:[${inode}]`)) ports.add(parseInt(port!, 16));
  }
  return [...ports].sort((a, b) => a - b);
}

function link(path: string): string | undefined {
  try {
    return readlinkSync(`/proc/${path}`);
  } catch {
    return undefined;
  }
}
