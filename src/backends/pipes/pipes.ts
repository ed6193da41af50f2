import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { basename } from 'node:path';
import type { Backend, BackendSink, Ending, Launch } from '../backend';
import { withoutInheritedDescriptors } from './inheritedDescriptors';
import { lastOutput } from '../process/lastOutput';
import { openPipeOutput, type PipeOutput } from './pipeOutput';
import { endedOrGivenUp, endProcessTree, newMarker, SESSION_VARIABLE } from '../process/processTree';
import { signalGroup } from '../process/signals';
import type { StartedProgram, Starter } from '../process/starter';
import { sendTo, SlicedWriter } from '../slicedWriter';
import { windowsCommand } from '../process/windowsCommandLine';

const START_FAILURES: Record<string, string> = {
  // The program itself has been found by now.
  ENOENT: 'its interpreter is missing. Check its first line',
  EACCES: 'permission was denied. Check its interpreter, and whether its disk allows programs',
  E2BIG: 'its arguments and environment are too long. Pass the text in a file',
  EMFILE: 'too many files are open. Close some terminals',
  ENFILE: 'too many files are open. Close some terminals',
  EAGAIN: 'too many processes are running. Close some terminals',
};

/** Runs a resolved launch on plain pipes, with no terminal. */
export async function openPipes(launch: Launch, sink: BackendSink): Promise<Backend> {
  try {
    return await openPipesWith((_, output) => startDirectly(launch, output), launch, sink);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    const reason = START_FAILURES[code];
    throw new Error(`Could not start ${launch.file}: ${reason ? `${reason}.` : message}`, { cause: error });
  }
}

/** The same, for a launch that `start` starts in its own way. */
export async function openPipesWith(start: Starter, launch: Launch, sink: BackendSink): Promise<Backend> {
  const output = await openPipeOutput();
  try {
    return supervise(await start('pipe', output.stdio), basename(launch.file), output, sink);
  } catch (error) {
    output.dispose();
    throw error;
  }
}

async function startDirectly(launch: Launch, output: PipeOutput['stdio']): Promise<StartedProgram> {
  const marker = newMarker();
  const child = spawnChild({ ...launch, env: { ...launch.env, [SESSION_VARIABLE]: marker } }, output);
  await once(child, 'spawn');
  const pid = child.pid!;
  const alive = () => child.exitCode === null && child.signalCode === null;
  return {
    pid,
    child,
    get alive() {
      return alive();
    },
    exit: new Promise((resolve) =>
      child.once('exit', (exitCode, signal) => resolve(signal ? { signal } : { exitCode: exitCode ?? undefined })),
    ),
    endTree: () => endProcessTree({ pid, alive: alive(), marker }),
  };
}

function spawnChild(launch: Launch, output: PipeOutput['stdio']): ChildProcess {
  const { cwd, env } = launch;
  const stdio = ['pipe', output, output] as const;
  if (process.platform === 'win32') {
    const { file, argumentLine } = windowsCommand(launch);
    const verbatim = { argv0: `"${file}"`, windowsVerbatimArguments: true };
    return spawn(file, argumentLine ? [argumentLine] : [], {
      cwd,
      env,
      stdio: [...stdio],
      windowsHide: true,
      ...verbatim,
    });
  }
  return withoutInheritedDescriptors((extra) =>
    spawn(launch.file, launch.args, { cwd, env, stdio: [...stdio, ...extra], detached: true }),
  );
}

function supervise(program: StartedProgram, name: string, output: PipeOutput, sink: BackendSink): Backend {
  const { pid, child } = program;
  const stdin = child.stdin!;
  const writer = new SlicedWriter((slice) => sendTo(stdin, slice));
  // A program may close its input and run on. The failed write reports that.
  stdin.on('error', () => {});
  const streams = output.read(child, (chunk) => sink.data(chunk));

  let onExit: (ending: Ending) => void;
  const ended = new Promise<Ending>((resolve) => (onExit = resolve)).then(async (ending) => {
    writer.stop();
    stdin.destroy();
    output.drain();
    await lastOutput(streams);
    output.dispose();
    sink.end(ending);
  });
  void program.exit.then((ending) => onExit(ending));

  let closed: Promise<void> | undefined;
  async function close(): Promise<void> {
    await program.endTree();
    await endedOrGivenUp(pid, ended, onExit);
  }

  return {
    enter: '\n',
    echoes: false,
    bareLineFeeds: true,
    process: {
      pid,
      drain: () => output.drain(),
      foregroundName: () => (program.alive ? name : undefined),
      signal(signal) {
        if (process.platform === 'win32') {
          throw new Error(`Windows cannot send ${signal} to a program on pipes. End it with no signal.`);
        }
        if (program.alive) signalGroup(pid, signal);
      },
    },
    write: (data, signal) => writer.write(data, signal),
    closeInput: () => writer.finish(() => stdin.end()),
    close: () => (closed ??= close()),
  };
}
