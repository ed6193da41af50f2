import { closeSync, openSync, readSync } from 'node:fs';
import { readProc } from '../../backends/process/procfs';

/** What a thread is doing, as Linux tells it. */
export type Blocking =
  | { kind: 'running' }
  /** Waiting for data on descriptors. */
  | { kind: 'input'; fds: number[]; timed: boolean }
  /** Asleep for a set time, or waiting for a peer on a socket. */
  | { kind: 'occupied'; timed: boolean }
  /** In any other call: waiting for a lock or a child, writing. */
  | { kind: 'other'; timed: boolean }
  /** A setuid program, or a call whose arguments do not say what it waits for. */
  | { kind: 'unknown' };

type Call = 'read' | 'select' | 'poll' | 'ppoll' | 'epoll' | 'epoll2' | 'sleep' | 'socket' | 'futex' | 'opaque';

/** Calls by architecture. `socket` is connect, accept and recv. `opaque` is restart_syscall and io_uring_enter. */
const NUMBERS: Partial<Record<NodeJS.Architecture, Record<Call, number[]>>> = {
  x64: {
    read: [0, 19, 40, 275],
    select: [23, 270],
    poll: [7],
    ppoll: [271],
    epoll: [232, 281],
    epoll2: [441],
    sleep: [35, 230],
    socket: [42, 43, 45, 47, 288],
    futex: [202],
    opaque: [219, 426],
  },
  arm64: {
    read: [63, 65, 71, 76],
    select: [72],
    poll: [],
    ppoll: [73],
    epoll: [22],
    epoll2: [441],
    sleep: [101, 115],
    socket: [202, 203, 207, 212, 242],
    futex: [98],
    opaque: [128, 426],
  },
};

/** sendfile, which BusyBox's cat reads with, takes its source second. */
const SENDFILE = process.arch === 'x64' ? 40 : 71;

const CALLS = new Map(
  Object.entries(NUMBERS[process.arch] ?? {}).flatMap(([call, numbers]) =>
    numbers.map((number) => [number, call as Call] as const),
  ),
);

export const SYSCALLS_KNOWN = process.platform === 'linux' && CALLS.size > 0;

/** A server may watch far more descriptors, but a terminal is among the first. */
const MAX_FDS = 1024;
const POLLIN = 1;
const POLLFD_BYTES = 8;

export function readBlocking(pid: number, tid: number): Blocking {
  const text = readProc(`${pid}/task/${tid}/syscall`);
  if (!text) return { kind: 'unknown' };
  if (text.startsWith('running') || text.startsWith('-1')) return { kind: 'running' };
  const [number, ...args] = text.trim().split(' ').map(BigInt);
  const int = (index: number) => Number(BigInt.asIntN(32, args[index]!));
  const given = (index: number) => args[index] !== 0n;
  const input = (fds: number[] | undefined, timed: boolean): Blocking =>
    fds ? { kind: 'input', fds, timed } : { kind: 'unknown' };

  switch (CALLS.get(Number(number))) {
    case 'read':
      return input([int(Number(number) === SENDFILE ? 1 : 0)], false);
    case 'select':
      return input(given(1) ? selectSet(pid, args[1]!, int(0)) : [], given(4));
    case 'poll':
      return input(pollList(pid, args[0]!, int(1)), int(2) >= 0);
    case 'ppoll':
      return input(pollList(pid, args[0]!, int(1)), given(2));
    case 'epoll':
      return input(epollList(pid, int(0)), int(3) >= 0);
    case 'epoll2':
      return input(epollList(pid, int(0)), given(3));
    case 'sleep':
      return { kind: 'occupied', timed: true };
    case 'socket':
      return { kind: 'occupied', timed: false };
    case 'futex':
      return { kind: 'other', timed: given(3) };
    case 'opaque':
      return { kind: 'unknown' };
    case undefined:
      return { kind: 'other', timed: false };
  }
}

/** How often a thread has gone to sleep, if it is asleep now in a way that input can end. */
export function readSleeps(pid: number, tid: number): number | undefined {
  const match = /^State:\tS[^]*^voluntary_ctxt_switches:\t(\d+)/m.exec(readProc(`${pid}/task/${tid}/status`) ?? '');
  return match ? Number(match[1]) : undefined;
}

function selectSet(pid: number, address: bigint, count: number): number[] | undefined {
  const fds = Array.from({ length: Math.min(count, MAX_FDS) }, (_, fd) => fd);
  const bits = readMemory(pid, address, Math.ceil(fds.length / 8));
  return bits && fds.filter((fd) => bits[fd >> 3]! & (1 << (fd & 7)));
}

function pollList(pid: number, address: bigint, count: number): number[] | undefined {
  const list = readMemory(pid, address, Math.min(count, MAX_FDS) * POLLFD_BYTES);
  if (!list) return undefined;
  const fds = [];
  for (let at = 0; at < list.length; at += POLLFD_BYTES) {
    if (list.readInt32LE(at) >= 0 && list.readInt16LE(at + 4) & POLLIN) fds.push(list.readInt32LE(at));
  }
  return fds;
}

function epollList(pid: number, epoll: number): number[] | undefined {
  const info = readProc(`${pid}/fdinfo/${epoll}`);
  if (info === undefined) return undefined;
  return [...info.matchAll(/^tfd:\s+(\d+) events:\s+([\da-f]+)/gm)]
    .filter((match) => parseInt(match[2]!, 16) & POLLIN)
    .map((match) => Number(match[1]))
    .sort((a, b) => a - b)
    .slice(0, MAX_FDS);
}

function readMemory(pid: number, address: bigint, length: number): Buffer | undefined {
  const bytes = Buffer.alloc(Math.max(0, length));
  if (length <= 0) return bytes;
  let fd: number | undefined;
  try {
    fd = openSync(`/proc/${pid}/mem`, 'r');
    return readSync(fd, bytes, 0, length, address) === length ? bytes : undefined;
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
