import { randomUUID } from 'node:crypto';
import type { Socket } from 'node:net';
import { spawn, type IPty } from 'node-pty';
import type { Backend, BackendSink, Ending, Launch, Size } from '../backend';
import { lastOutput } from '../process/lastOutput';
import { endedOrGivenUp, endProcessTree, SESSION_VARIABLE } from '../process/processTree';
import { sendTo, SlicedWriter } from '../slicedWriter';
import { windowsCommand } from '../process/windowsCommandLine';

const CTRL_C = Buffer.of(0x03);

/**
 * ConPTY asks its terminal to send keys as Windows key records. A view that obliged would hide a person's Enter and
 * Ctrl+C from us, and after the first record ConPTY no longer takes a lone ESC for the Escape key.
 */
const KEY_RECORDS_REQUEST = '\x1b[?9001h';

/**
 * The private part of node-pty that is used here, which is one reason why its version is pinned. The public API
 * will not do with the bundled ConPTY: `onExit` follows the output pipe rather than the process, so it may come
 * before the exit code is known, or never; `write` has no back-pressure and its errors are uncaught; `kill` is put
 * off until the first output; and a terminal that ends quietly leaves its worker thread running.
 */
interface ConptyAgent {
  /** 0 until the worker thread has connected and the process has been created. */
  readonly innerPid: number;
  readonly inSocket: Socket;
  readonly outSocket: Socket;
  readonly _conoutSocketWorker: { dispose(): void };
  _$onProcessExit: (exitCode: number) => void;
  onError(listener: (error: Error) => void): unknown;
  kill(): void;
}

/** Runs a program on a ConPTY. `process.pid` is 0 for the first moments, and is known by the first output. */
export function openWindowsPty(launch: Launch, size: Size, sink: BackendSink): Backend {
  const marker = randomUUID();
  const pty = start({ ...launch, env: { ...launch.env, [SESSION_VARIABLE]: marker } }, size);
  const agent = (pty as unknown as { _agent: ConptyAgent })._agent;

  let state: 'starting' | 'running' | 'exited' = 'starting';
  let sizeWhenRunning: Size | undefined;
  const running = new Promise<void>((resolve) => agent.outSocket.once('data', () => resolve()));
  const writer = new SlicedWriter((slice) => running.then(() => sendTo(agent.inSocket, slice)));
  const output = pty.onData((text) => sink.data(Buffer.from(text.replaceAll(KEY_RECORDS_REQUEST, ''))));
  // A broken pipe means that the console has gone, which the exit reports.
  for (const socket of [agent.inSocket, agent.outSocket]) socket.on('error', () => {});

  function resize(next: Size): void {
    // node-pty would queue an early resize itself, and throw from its own listener if the program had exited by then.
    if (state === 'starting') sizeWhenRunning = next;
    else if (state === 'running') pty.resize(next.cols, next.rows);
  }
  void running.then(() => {
    if (state === 'starting') state = 'running';
    if (sizeWhenRunning) resize(sizeWhenRunning);
  });

  let onExit: (ending: Ending) => void;
  const ended = new Promise<Ending>((resolve) => {
    onExit = (ending) => {
      state = 'exited';
      resolve(ending);
    };
  }).then(async (ending) => {
    writer.stop();
    await lastOutput([agent.outSocket]);
    output.dispose();
    agent.kill();
    agent.outSocket.destroy();
    agent._conoutSocketWorker.dispose();
    sink.end(ending);
  });
  const recordExit = agent._$onProcessExit.bind(agent);
  agent._$onProcessExit = (exitCode) => {
    recordExit(exitCode);
    onExit({ exitCode });
  };
  agent.onError((error) => onExit({ cause: `Could not start ${launch.file}: ${error.message}` }));

  let closed: Promise<void> | undefined;
  async function close(): Promise<void> {
    const pid = agent.innerPid;
    // The tree is found from its root, so it goes first. Closing the console then reaches any orphan still on it.
    await endProcessTree({ pid, alive: pid !== 0 && state !== 'exited', marker });
    if (state !== 'exited') agent.kill();
    if (pid === 0) onExit({ cause: 'Closed before the program started.' });
    await endedOrGivenUp(pid, ended, onExit);
  }

  return {
    enter: '\r',
    echoes: true,
    bareLineFeeds: false,
    process: {
      get pid() {
        return agent.innerPid;
      },
      // Output comes through a worker thread, so none of it can be fetched without waiting.
      drain() {},
      foregroundName: () => undefined,
      signal(name) {
        if (state === 'exited') return;
        if (name !== 'SIGINT') {
          throw new Error(`Windows has no ${name}. Send SIGINT, which presses Ctrl+C, or end it with no signal.`);
        }
        // Ahead of the queue: an interrupt must not wait behind a long write.
        void running.then(() => agent.inSocket.write(CTRL_C));
      },
    },
    write: (data, signal) => writer.write(data, signal),
    resize,
    close: () => (closed ??= close()),
  };
}

function start(launch: Launch, { cols, rows }: Size): IPty {
  const { file, argumentLine } = windowsCommand(launch);
  try {
    // Given an empty string rather than an empty list, node-pty leaves a path with spaces unquoted.
    return spawn(file, argumentLine || [], {
      ...{ cols, rows, cwd: launch.cwd, env: launch.env },
      // The system's ConPTY repaints the screen in its own words, which repeats text and moves shell marks. The bundled
      // one passes output through in order, and spares node-pty from forking a script to list the console's processes.
      useConptyDll: true,
    });
  } catch (error) {
    throw new Error(
      `Windows gave no console for ${launch.file} (${(error as Error).message}). Security software may have blocked ` +
        "the extension's OpenConsole.exe. Allow it, or start the program with pty: false.",
      { cause: error },
    );
  }
}
