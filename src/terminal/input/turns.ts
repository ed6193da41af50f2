/**
 * How long a call that has sent its input keeps others from sending theirs while it waits. Long enough for parallel
 * quick commands to each get their own answer, short enough to answer a prompt that the first call has not noticed.
 */
const HOLD_MS = 2000;

export interface Turn {
  /** The call begins to type, and the output from here on is its answer. */
  typing(): void;
  /** The input is sent, and the next call may go ahead once this one has had time for its answer. */
  sent(): void;
  end(): void;
}

/** Lets parallel calls type into one terminal one after another. */
export class Turns {
  private last: Promise<void> = Promise.resolve();
  private calls = 0;
  private answering: Turn | undefined;

  /** Whether a call is typing, waiting to, or waiting for its answer. */
  get taken(): boolean {
    return this.calls > 0;
  }

  /** Whether unread output belongs to a call other than this one: the one that typed last, while it waits. */
  isAnothers(turn: Turn | undefined): boolean {
    return this.answering !== undefined && this.answering !== turn;
  }

  /** Joins the queue at once, and resolves at the front of it. */
  async take(): Promise<Turn> {
    const before = this.last;
    let release!: () => void;
    let hold: NodeJS.Timeout | undefined;
    this.last = new Promise((resolve) => (release = resolve));
    this.calls++;
    const turn: Turn = {
      typing: () => (this.answering = turn),
      sent: () => (hold = setTimeout(release, HOLD_MS)),
      end: () => {
        if (this.answering === turn) this.answering = undefined;
        this.calls--;
        clearTimeout(hold);
        release();
      },
    };
    await before;
    return turn;
  }
}
