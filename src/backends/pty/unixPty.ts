import { spawnSync } from 'node:child_process';
import { constants } from 'node:os';
import { basename } from 'node:path';
import { spawn, type IPty } from 'node-pty';
import type { Backend, BackendSink, Ending, Launch, Size } from '../backend';
import { endedOrGivenUp, endProcessTree, newMarker, SESSION_VARIABLE } from '../process/processTree';
import { readStat } from '../process/procfs';
import { PtyMaster } from './ptyMaster';
import { signalGroup } from '../process/signals';

export function openUnixPty(launch: Launch, size: Size, sink: BackendSink): Backend {
  const marker = newMarker();
  const pty = fork({ ...launch, env: { ...launch.env, [SESSION_VARIABLE]: marker } }, size);
  const master = new PtyMaster(pty, (chunk) => sink.data(chunk));
  let alive = true;
  let onExit: (ending: Ending) => void;
  const ended = new Promise<void>((resolve) => {
    onExit = (ending) => {
      if (!alive) return;
      alive = false;
      sink.end(ending);
      resolve();
    };
  });
  pty.onExit(({ exitCode, signal }) => onExit(signal ? { signal: signalName(signal) } : { exitCode }));

  return {
    enter: '\r',
    echoes: true,
    bareLineFeeds: false,
    process: {
      pid: pty.pid,
      device: master.device,
      drain: () => master.drain(),
      foregroundName: () => (master.open ? foregroundName(pty, launch) : undefined),
      signal: (name) => alive && signalGroup(foregroundGroup(pty.pid), name),
    },
    write: (data, signal) => master.write(data, signal),
    resize({ cols, rows }) {
      if (master.open) pty.resize(cols, rows);
    },
    async close() {
      await endProcessTree({ pid: pty.pid, alive, marker });
      // The kernel's SIGHUP reaches a program that we may not signal.
      master.hangUp();
      await endedOrGivenUp(pty.pid, ended, onExit);
    },
  };
}

function fork({ file, args, cwd, env }: Launch, size: Size): IPty {
  try {
    return spawn(file, args, { ...size, cwd, env });
  } catch (error) {
    throw new Error(
      `The system gave no pseudoterminal for ${file} (${(error as Error).message}). It is out of pseudoterminals, ` +
        'file descriptors or processes. Close some terminals and try again.',
      { cause: error },
    );
  }
}

/** On macOS a job that has just ended has no name, and a new program has that of node-pty's helper for a moment. */
function foregroundName(pty: IPty, { file }: Launch): string | undefined {
  const name: string | undefined = pty.process;
  return name ? basename(name === 'spawn-helper' ? file : name) : undefined;
}

function foregroundGroup(leader: number): number {
  const group =
    process.platform === 'linux'
      ? readStat(leader)?.foregroundGroup
      : Number(spawnSync('/bin/ps', ['-o', 'tpgid=', '-p', String(leader)], { encoding: 'utf8' }).stdout);
  // Negated, 1 would mean every process, and 0 our own group.
  return group !== undefined && group > 1 ? group : leader;
}

function signalName(number: number): string {
  return Object.entries(constants.signals).find(([, value]) => value === number)?.[0] ?? `SIG${number}`;
}
