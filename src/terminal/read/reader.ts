import { oneLine } from '../../text/visible';
import type { State } from '../status';
import type { Finish } from '../tracker';
import { PendingNotes } from './pendingNotes';
import type { ReadPort } from './port';
import { ReadCursor } from './readCursor';

/** What one agent has been told of a terminal, and what it has yet to be told. */
export class Reader {
  /** The finish whose exit code a result has carried. */
  reportedFinish: Finish | undefined;
  /** What the last result showed: the password prompt and the inner shell, if any, and the output up to this time. */
  lastResult: { secretPrompt?: string; outputAt: number; state?: State; isStillInside?: () => boolean } = {
    outputAt: 0,
  };
  /** The call that has sent input, and whose answer the agent's other calls must leave unread. */
  reservedBy: object | undefined;

  constructor(
    private readonly port: ReadPort,
    readonly cursor = new ReadCursor(port.screen),
    readonly notes = new PendingNotes(),
  ) {}

  get unreadLines(): number {
    const lines = this.port.screen.lines();
    return this.cursor.count(lines, this.port.readableEnd(lines));
  }

  copy(): Reader {
    return new Reader(this.port, this.cursor.fork(), this.notes.copy());
  }
}

/** A terminal's readers, one for each agent. An agent that comes late reads from the start, as the first one did. */
export class Readers {
  private readonly byAgent = new Map<string, Reader>();
  /** It never reads. It is told of prompts and notes like the others, and each new reader is a copy of it. */
  private readonly initial: Reader;

  constructor(port: ReadPort) {
    this.initial = new Reader(port);
    port.on('promptLine', (index) => this.forAll(({ cursor }) => cursor.hide(index)));
    port.on('triggerLines', (from) => this.forAll(({ cursor }) => cursor.skipFrom(from)));
    port.on('earlierOutput', (text) => this.forAll(({ notes }) => notes.addEarlierOutput(text)));
    port.on('note', (text) => this.forAll(({ notes }) => notes.add(text)));
    port.on('userTyped', () => this.forAll(({ notes }) => (notes.userTyped = true)));
    port.on('finishRetired', (finish) => this.noteUnreported(finish));
  }

  /** Whether some agent has read all of the output, or there is none. */
  get wasRead(): boolean {
    return [this.initial, ...this.byAgent.values()].some(({ unreadLines }) => unreadLines === 0);
  }

  unreadLines(agent: string): number {
    return (this.byAgent.get(agent) ?? this.initial).unreadLines;
  }

  of(agent: string): Reader {
    if (!this.byAgent.has(agent)) this.byAgent.set(agent, this.initial.copy());
    return this.byAgent.get(agent)!;
  }

  private forAll(act: (reader: Reader) => void): void {
    act(this.initial);
    this.byAgent.forEach((reader) => act(reader));
  }

  /** An agent that comes later is told only of the exit codes that nobody has had. */
  private noteUnreported(finish: Finish): void {
    if (finish.exitCode === undefined) return;
    const untold = [...this.byAgent.values()].filter(({ reportedFinish }) => reportedFinish !== finish);
    if (untold.length === this.byAgent.size) untold.push(this.initial);
    for (const { notes } of untold) {
      notes.add(`The earlier command (${oneLine(finish.command, 60)}) exited with ${finish.exitCode}.`);
    }
  }
}
