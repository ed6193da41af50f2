import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import type { Server, Socket } from 'node:net';
import { withoutInheritedDescriptors } from '../../backends/pipes/inheritedDescriptors';
import type { Answer, Greeting, Request, WrapRequest } from './messages';

/** The host's side of the helper process, which main.ts describes. */
export class Helper {
  readonly ended: Promise<unknown>;
  private readonly waiting = new Map<number, (answer: Answer, handle?: unknown) => void>();
  private lastId = 0;

  /** Throws what the command printed, if the helper does not start. */
  static async start([file, ...args]: string[], searchPath: string): Promise<Helper> {
    const child = withoutInheritedDescriptors(([, ...extra]) =>
      spawn(file!, args, {
        cwd: '/',
        env: { PATH: searchPath, ELECTRON_RUN_AS_NODE: '1' },
        stdio: ['ignore', 'ignore', 'pipe', 'ipc', ...extra],
        // A Ctrl+C in the terminal that the host was started from is not for it.
        detached: true,
      }),
    );
    let complaint = '';
    child.stderr!.on('data', (chunk) => (complaint = (complaint + String(chunk)).slice(-500)));
    const failed = once(child, 'close').then(() => Promise.reject(new Error(complaint.trim() || `${file} exited`)));
    const [{ pid }] = (await Promise.race([once(child, 'message'), failed])) as [Greeting];
    return new Helper(child, pid);
  }

  private constructor(
    private readonly child: ChildProcess,
    readonly pid: number,
  ) {
    child.on('error', () => {});
    child.on('message', (answer: Answer, handle) => this.waiting.get(answer.id)?.(answer, handle));
    this.ended = new Promise((resolve) => child.once('exit', resolve));
    child.once('disconnect', () => {
      for (const [id, settle] of this.waiting) settle({ id, error: ENDED });
    });
  }

  get alive(): boolean {
    return this.child.connected;
  }

  /** The runtime's command line for running a command under these rules. */
  async wrap(request: Omit<WrapRequest, 'kind'>): Promise<string> {
    return (await this.request({ kind: 'wrap', ...request })).line!;
  }

  /** A server on the sandbox's loopback. Port 0 is any. */
  async listen(port: number): Promise<Server> {
    return ((await this.request({ kind: 'listen', port })).handle as Server).on('error', () => {});
  }

  /** A connection to a port of the sandbox's loopback. */
  async connect(port: number): Promise<Socket> {
    const { handle } = await this.request({ kind: 'connect', port });
    if (!handle) throw new Error('The connection ended at once.');
    return handle as Socket;
  }

  async close(): Promise<void> {
    if (this.alive) this.child.disconnect();
    await this.ended;
  }

  private request(request: Request): Promise<Answer & { handle: unknown }> {
    return new Promise((resolve, reject) => {
      if (!this.alive) return reject(new Error(ENDED));
      const id = ++this.lastId;
      this.waiting.set(id, (answer, handle) => {
        this.waiting.delete(id);
        if (answer.error === undefined) resolve({ ...answer, handle });
        else reject(new Error(answer.error));
      });
      this.child.send({ id, ...request });
    });
  }
}

const ENDED = "The sandbox's helper process has ended. Try again.";
