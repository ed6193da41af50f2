import type { Terminal, TextFeed } from '../terminal';
import { describeOmission } from '../tools/result/wording';
import type { Peer } from './peer';
import { toClient } from './protocol';

/** Five megabytes a second is more than a listener can use, and no burden on the extension host. */
const BATCH = { ms: 50, bytes: 256 * 1024 };

/** Sends a client a terminal's text as it appears. It reads on its own, and takes nothing from an agent. */
export class OutputSubscription {
  private readonly feed: TextFeed;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly terminal: Terminal,
    private readonly peer: Peer,
  ) {
    this.feed = terminal.openTextFeed(describeOmission);
    terminal.on('output', this.sendSoon);
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.peer.congested) return this.sendSoon();
    const text = this.feed(BATCH.bytes);
    if (text !== '') this.peer.tell(toClient.output, { id: this.terminal.id, text });
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.terminal.off('output', this.sendSoon);
  }

  private readonly sendSoon = (): void => {
    this.timer ??= setTimeout(() => this.flush(), BATCH.ms);
  };
}
