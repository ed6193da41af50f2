import { spawn, type ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import { constants } from 'node:os';
import type { Ending } from '../../backends/backend';
import { withoutInheritedDescriptors } from '../../backends/pipes/inheritedDescriptors';
import { endProcessTree } from '../../backends/process/processTree';
import { listIds, readStat } from '../../backends/process/procfs';
import { trySignal } from '../../backends/process/signals';
import type { StartedProgram } from '../../backends/process/starter';
import { explainFailure } from './programs';

/**
 * Runs its arguments, and reports their status on descriptor 3. A sandbox ends with its first process, and kills all
 * the rest. So this one stays while any other does: a server has time to close its files, and `nohup` still works. Its
 * empty lines end it, by SIGPIPE, once the host is gone.
 */
export const HOLDER = [
  'exec 2>&3',
  '(exec "$@")',
  'echo "exit $?" >&3',
  'while kill -0 -1 2>/dev/null; do sleep 1; echo >&3; done',
].join('\n');

/** For the start script: it waits, with nothing of the agent's running yet, until the host has looked it over. */
export const HANDSHAKE = ['echo ready >&3', 'read -r go <&3 || exit 126', 'exec 2>&1 3>&-'];

/** The holder needs a moment to report. If it takes longer, the program has stopped it. */
const REPORT_MS = 1000;

/** The holder's reports are short. More than this was written by something else. */
const MAX_HEARD = 4096;

/** A program in the Linux sandbox, which is a descendant of the process that was spawned. */
export class ConfinedProgram implements StartedProgram {
  pid = 0;
  /** The sandbox's first process. */
  initPid = 0;
  alive = true;
  readonly child: ChildProcess;
  readonly exit: Promise<Ending>;
  /** The sandbox has ended, with everything in it. */
  readonly gone: Promise<void>;
  /** The program waits for `release`. Rejects if the sandbox could not be made. */
  readonly ready: Promise<void>;
  private readonly control: Socket;
  private cause: string | undefined;

  constructor(
    [file, ...args]: string[],
    private readonly options: { input: number | 'pipe'; output: number | 'pipe'; searchPath: string; marker: string },
  ) {
    const { input, output, searchPath } = options;
    const child = withoutInheritedDescriptors(([, ...extra]) =>
      spawn(file!, args, {
        cwd: '/',
        env: { PATH: searchPath },
        stdio: [input, output, 'pipe', 'pipe', ...extra],
        detached: true,
      }),
    );
    this.child = child;
    let heard = '';
    const hear = (chunk: unknown) => (heard = (heard + String(chunk)).slice(-MAX_HEARD));
    child.on('error', hear).stderr?.on('data', hear);
    this.control = (child.stdio?.[3] as Socket | undefined)!;
    if (!this.control) throw new Error('The sandbox did not start: too many files are open. Close some terminals.');
    this.control.on('data', hear).on('error', () => {});
    const closed = [this.control, child.stderr!].map((stream) => new Promise((done) => stream.once('close', done)));
    this.gone = Promise.all(closed).then(() => {});

    this.ready = new Promise((resolve, reject) => {
      const listen = () => {
        if (!heard.endsWith('ready\n')) return;
        this.control.off('data', listen);
        heard = '';
        resolve(Promise.resolve().then(() => this.locate()));
      };
      this.control.on('data', listen);
      void this.gone.then(() => reject(explainFailure(heard.replace(/^exit \d+$/m, '').trim())));
    });
    this.exit = new Promise<Ending>((resolve) => {
      const finish = (ending: Ending) => {
        this.alive = false;
        resolve(this.cause === undefined ? ending : { cause: this.cause });
      };
      this.control.on('data', () => {
        const [, remark, status] = /^([^]*)exit (\d+)\n/.exec(heard) ?? [];
        if (status !== undefined) finish(endingOf(Number(status), remark !== ''));
      });
      void this.gone.then(() => finish({ signal: 'SIGKILL' }));
    });
  }

  /** Lets the program run. */
  release(): void {
    this.control.write('go\n');
  }

  /** Ends the sandbox at once. `cause` stands in place of the exit status. */
  abort(cause?: string): Promise<void> {
    this.cause ??= cause;
    if (this.initPid > 0 && readStat(this.initPid)?.started === this.initStarted) trySignal(this.initPid, 'SIGKILL');
    this.control.end();
    return this.gone;
  }

  async endTree(): Promise<void> {
    await endProcessTree({ pid: this.pid, alive: this.alive, marker: this.options.marker });
    let timer;
    await Promise.race([this.exit, new Promise((resolve) => (timer = setTimeout(resolve, REPORT_MS)))]);
    clearTimeout(timer);
    await this.abort();
  }

  private initStarted = '';

  /** While the program waits, each process from the spawned one down has one child: init, the holder, the program. */
  private locate(): void {
    const childOf = new Map(listIds().map((pid) => [readStat(pid)?.parent, pid]));
    const chain = [this.child.pid!];
    for (let next; (next = childOf.get(chain.at(-1)));) chain.push(next);
    const init = chain.length > 3 ? readStat(chain.at(-3)!) : undefined;
    if (!init) throw new Error('The sandbox ended while it was starting. Try again.');
    [this.pid, this.initPid, this.initStarted] = [chain.at(-1)!, chain.at(-3)!, init.started];
  }
}

/** A shell gives 128 plus the number of a fatal signal, and remarks on each but SIGINT and SIGPIPE. */
function endingOf(status: number, remarked: boolean): Ending {
  const signal = Object.entries(constants.signals).find(([, number]) => number === status - 128)?.[0];
  return signal !== undefined && (remarked || signal === 'SIGINT') ? { signal } : { exitCode: status };
}
