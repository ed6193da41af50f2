import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { newMarker, SESSION_VARIABLE } from '../../backends/process/processTree';
import { readProc } from '../../backends/process/procfs';
import type { Starter } from '../../backends/process/starter';
import { MountGuard } from '../files/mountGuard';
import { realPath } from '../files/paths';
import { confinedCommand, mountCommand } from './bubblewrap';
import { ConfinedProgram, HANDSHAKE, HOLDER } from './confinedProgram';
import type { PreparedLaunch } from './preparedLaunch';
import type { LinuxPrograms } from './programs';

/** The modes that node-pty gives a terminal when it starts the program itself. */
const USUAL_MODES = 'stty iutf8 ixany imaxbel brkint';

/** Starts a launch under bubblewrap. It runs only once every guarded path has been seen to be covered. */
export function linuxStarter(prepared: PreparedLaunch, programs: LinuxPrograms, onTerminal: boolean): Starter {
  const { rules, network, searchPath, settings } = prepared;
  const { allowUnixSockets } = settings;
  const { helper } = network;
  return async (input, output) => {
    const marker = newMarker();
    const script = prepared.writeScript({ [SESSION_VARIABLE]: marker }, [
      ...(onTerminal ? [USUAL_MODES] : []),
      ...HANDSHAKE,
    ]);
    const session = [programs.setsid, ...(onTerminal ? ['-c'] : []), '/bin/sh', script];
    const command = confinedCommand(
      programs,
      { pid: helper.pid, ownNetwork: network.isOwn },
      { line: await prepared.wrap('true'), allowUnixSockets, scratch: allowUnixSockets ? ['/tmp'] : [] },
      ['/bin/sh', '-c', HOLDER, 'sandbox', ...session],
    );
    const program = new ConfinedProgram(command, { input, output, searchPath, marker });
    try {
      await program.ready;
      const [file, ...args] = mountCommand(programs, helper.pid, program.initPid);
      const guard = new MountGuard({
        rules,
        pid: program.initPid,
        mount: async (more) => void (await promisify(execFile)(file!, [...args, ...more], { cwd: '/', env: {} })),
        alsoHidden: () => (allowUnixSockets ? boundSockets() : []),
        onRemoved: (path) =>
          prepared.warn(`The sandbox removed ${path}, which would have had git take its hooks from elsewhere.`),
        onFailure: (message) => void program.abort(`The sandbox ended it, because ${message}`),
      });
      void program.gone.then(() => guard.dispose()).then(prepared.onGone);
      await guard.check();
    } catch (error) {
      await program.abort();
      throw error;
    }
    program.release();
    return program;
  };
}

/** The sockets that programs outside have bound to a path. Those inside are in another network, and so not listed. */
function boundSockets(): string[] {
  const table = Buffer.from(readProc('self/net/unix') ?? '', 'latin1').toString();
  return [...new Set([...table.matchAll(/^(?:\S+ +){7}(\/.*)$/gm)].map(([, path]) => realPath(path!)))];
}
