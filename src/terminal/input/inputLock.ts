/**
 * How long a call that has sent its input keeps others from sending theirs while it waits. Long enough for parallel
 * quick commands to each get their own answer, short enough to answer a prompt that the first call has not noticed.
 */
const HOLD_MS = 2000;

/** However short its timeout, a call outwaits two that hold their turns to the end. */
const LEAST_PATIENCE_MS = 2.5 * HOLD_MS;

export interface Turn {
  /** The call begins to type, and the output from here on is its answer. */
  typing(): void;
  /** The input is sent, and the next call may go ahead once this one has had time for its answer. */
  sent(): void;
  end(): void;
}

/** Lets parallel calls type into one terminal one after another. */
export class InputLock {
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

  /** Joins the queue at once, and resolves at the front of it. Rejects if the deadline or the signal comes first. */
  async take(deadline: number, signal: AbortSignal): Promise<Turn> {
    const before = this.last;
    let release!: () => void;
    let hold: NodeJS.Timeout | undefined;
    const released = new Promise<void>((resolve) => (release = resolve));
    this.last = before.then(() => released);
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
    if (await comesFirst(before, Math.max(deadline - performance.now(), LEAST_PATIENCE_MS), signal)) return turn;
    turn.end();
    throw new Error('Nothing was sent, because other calls are still typing there. Wait for them, or press Ctrl+C.');
  }
}

function comesFirst(promise: Promise<void>, ms: number, signal: AbortSignal): Promise<boolean> {
  return new Promise((resolve) => {
    const settle = (first: boolean) => {
      clearTimeout(timer);
      signal.removeEventListener('abort', giveUp);
      resolve(first);
    };
    const giveUp = () => settle(false);
    const timer = setTimeout(giveUp, signal.aborted ? 0 : ms);
    signal.addEventListener('abort', giveUp);
    void promise.then(() => settle(true));
  });
}
