import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { basename } from 'node:path';
import type { Backend, BackendSink, Ending, Launch } from '../backend';
import { withoutInheritedDescriptors } from './inheritedDescriptors';
import { lastOutput } from '../process/lastOutput';
import { openPipeOutput, type PipeOutput } from './pipeOutput';
import { endedOrGivenUp, endProcessTree, newMarker, SESSION_VARIABLE } from '../process/processTree';
import { signalGroup } from '../process/signals';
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
  const marker = newMarker();
  const output = await openPipeOutput();
  try {
    const child = start({ ...launch, env: { ...launch.env, [SESSION_VARIABLE]: marker } }, output);
    await once(child, 'spawn');
    return supervise(child, basename(launch.file), marker, output, sink);
  } catch (error) {
    output.dispose();
    const { code = '', message } = error as NodeJS.ErrnoException;
    const reason = START_FAILURES[code];
    throw new Error(`Could not start ${launch.file}: ${reason ? `${reason}.` : message}`, { cause: error });
  }
}

function start(launch: Launch, output: PipeOutput): ChildProcess {
  const { cwd, env } = launch;
  const stdio = ['pipe', output.stdio, output.stdio] as const;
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

function supervise(child: ChildProcess, name: string, marker: string, output: PipeOutput, sink: BackendSink): Backend {
  const pid = child.pid!;
  const stdin = child.stdin!;
  const alive = () => child.exitCode === null && child.signalCode === null;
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
  child.once('exit', (exitCode, signal) => onExit(signal ? { signal } : { exitCode: exitCode ?? undefined }));

  let closed: Promise<void> | undefined;
  async function close(): Promise<void> {
    await endProcessTree({ pid, alive: alive(), marker });
    await endedOrGivenUp(pid, ended, onExit);
  }

  return {
    enter: '\n',
    echoes: false,
    bareLineFeeds: true,
    process: {
      pid,
      drain: () => output.drain(),
      foregroundName: () => (alive() ? name : undefined),
      signal(signal) {
        if (process.platform === 'win32') {
          throw new Error(`Windows cannot send ${signal} to a program on pipes. End it with no signal.`);
        }
        if (alive()) signalGroup(pid, signal);
      },
    },
    write: (data, signal) => writer.write(data, signal),
    closeInput: () => writer.finish(() => stdin.end()),
    close: () => (closed ??= close()),
  };
}
