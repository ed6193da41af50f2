import { EventEmitter } from 'node:events';
import type { WebSocket } from 'ws';

/** Sends text, and calls back once it has left this process or never will. */
type Write = (text: string, done: () => void) => void;

/** In characters. A viewer gets a quarter of this in a second at most. */
const VIEWER_BACKLOG = 1024 * 1024;

/** What a waiting message costs beside its text. */
const MESSAGE_OVERHEAD = 256;

/** The way to one reader. While that reader is behind, its sender holds back, and skips ahead at `caughtUp`. */
export class Outlet extends EventEmitter<{ caughtUp: [] }> {
  /** From when the backlog passes the limit until all of it has been sent. */
  isBehind = false;
  private backlog = 0;

  constructor(
    private readonly write: Write,
    private readonly limit: number,
  ) {
    super();
  }

  static of(socket: WebSocket, limit = VIEWER_BACKLOG): Outlet {
    return new Outlet((text, done) => socket.send(text, done), limit);
  }

  /** Sends a value as JSON, however far behind the reader is. */
  send(message: unknown): void {
    const text = JSON.stringify(message);
    const size = text.length + MESSAGE_OVERHEAD;
    this.backlog += size;
    this.isBehind ||= this.backlog > this.limit;
    this.write(text, () => {
      this.backlog -= size;
      if (this.backlog > 0 || !this.isBehind) return;
      this.isBehind = false;
      this.emit('caughtUp');
    });
  }
}
