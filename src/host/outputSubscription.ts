import { excerpt } from '../terminal/read/excerpt';
import type { Terminal } from '../terminal/terminal';
import { ReadCursor } from '../terminal/read/readCursor';
import type { Peer } from './peer';
import { toClient } from './protocol';

/** Five megabytes a second is more than a listener can use, and no burden on the extension host. */
const BATCH = { ms: 50, bytes: 256 * 1024 };

/** Sends a client a terminal's text as it appears. It reads on its own, and takes nothing from an agent. */
export class OutputSubscription {
  private readonly reader: ReadCursor;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly terminal: Terminal,
    private readonly peer: Peer,
  ) {
    this.reader = new ReadCursor(terminal.screen);
    this.reader.skipAll();
    terminal.on('output', this.sendSoon);
  }

  flush(): void {
    const { terminal, reader } = this;
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.peer.congested) return this.sendSoon();
    const lines = terminal.screen.lines();
    const end = terminal.readableEnd(lines);
    const { text } = excerpt(reader, lines, end, BATCH.bytes);
    reader.advance(lines, end);
    if (text !== '') this.peer.tell(toClient.output, { id: terminal.id, text });
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.terminal.off('output', this.sendSoon);
  }

  private readonly sendSoon = (): void => {
    this.timer ??= setTimeout(() => this.flush(), BATCH.ms);
  };
}
