/**
 * A pseudoterminal that belongs to no session until a program claims it. node-pty's `spawn` gives the terminal to the
 * first process, which will not do where that is only a wrapper: it would get the program's Ctrl+C, and the program
 * could not lead the session. Like ptyMaster.ts, this reaches past node-pty's public API.
 */
import { closeSync, constants, openSync } from 'node:fs';
import { basename } from 'node:path';
import { ReadStream } from 'node:tty';
import * as nodePty from 'node-pty';
import type { Backend, BackendSink, Ending, Size } from '../backend';
import { endedOrGivenUp } from '../process/processTree';
import { readStat } from '../process/procfs';
import { signalGroup } from '../process/signals';
import type { Starter } from '../process/starter';
import { PtyMaster } from './ptyMaster';

interface Native {
  open(cols: number, rows: number): { master: number; slave: number; pty: string };
  resize(fd: number, cols: number, rows: number, width: number, height: number): void;
  process(fd: number, device: string): string | undefined;
}

/** Linux only. The program that `start` starts must make the terminal its controlling one. */
export async function openBarePty(start: Starter, size: Size, sink: BackendSink): Promise<Backend> {
  const { native } = nodePty as unknown as { native: Native };
  const { master: fd, slave: nonBlocking, pty: device } = openPair(native, size);
  const socket = new ReadStream(fd);
  let slave: number | undefined;
  let program;
  try {
    slave = openSync(device, constants.O_RDWR | constants.O_NOCTTY);
    program = await start(slave, slave);
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    closeSync(nonBlocking);
    if (slave !== undefined) closeSync(slave);
  }

  const pty = { fd, ptsName: device, _socket: socket, onData: (listener: () => void) => socket.on('data', listener) };
  const master = new PtyMaster(pty as unknown as nodePty.IPty, (chunk) => sink.data(chunk));
  const { pid } = program;
  let onExit: (ending: Ending) => void;
  const ended = new Promise<Ending>((resolve) => (onExit = resolve)).then((ending) => {
    master.hangUp();
    sink.end(ending);
  });
  void program.exit.then((ending) => onExit(ending));

  return {
    enter: '\r',
    echoes: true,
    bareLineFeeds: false,
    process: {
      pid,
      device,
      drain: () => master.drain(),
      foregroundName: () => (master.open ? basename(native.process(fd, device) ?? '') || undefined : undefined),
      signal(name) {
        const group = readStat(pid)?.foregroundGroup ?? 0;
        if (program.alive) signalGroup(group > 1 ? group : pid, name);
      },
    },
    write: (data, signal) => master.write(data, signal),
    resize({ cols, rows }) {
      if (master.open) native.resize(fd, cols, rows, 0, 0);
    },
    async close() {
      await program.endTree();
      await endedOrGivenUp(pid, ended, onExit);
    },
  };
}

function openPair(native: Native, { cols, rows }: Size): ReturnType<Native['open']> {
  try {
    return native.open(cols, rows);
  } catch (error) {
    throw new Error('The system is out of pseudoterminals or file descriptors. Close some terminals and try again.', {
      cause: error,
    });
  }
}
