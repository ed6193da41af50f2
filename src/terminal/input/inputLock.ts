/**
 * How long a call that has sent its input keeps the lock while it waits. Long enough for parallel quick commands to
 * each get their own answer, short enough for another call to answer a prompt that the first has not noticed.
 */
const HOLD_MS = 2000;

/** A call waits at least this long for the lock, even with a shorter timeout. That covers two calls ahead of it. */
const LEAST_WAIT_MS = 2.5 * HOLD_MS;

export interface HeldLock {
  /** The input is sent. The next call gets the lock once this one has had time for its answer. */
  releaseSoon(): void;
  release(): void;
}

/** Lets parallel calls type into one terminal one after another. */
export class InputLock {
  private last: Promise<void> = Promise.resolve();
  private calls = 0;

  /** Whether a call is typing, waiting to, or waiting for its answer. */
  get inUse(): boolean {
    return this.calls > 0;
  }

  /** Joins the queue at once, and resolves at the front of it. Rejects if the deadline or the signal comes first. */
  async acquire(deadline: number, signal: AbortSignal): Promise<HeldLock> {
    const before = this.last;
    let letNextGo!: () => void;
    let hold: NodeJS.Timeout | undefined;
    const released = new Promise<void>((resolve) => (letNextGo = resolve));
    this.last = before.then(() => released);
    this.calls++;
    const lock: HeldLock = {
      releaseSoon: () => (hold = setTimeout(letNextGo, HOLD_MS)),
      release: () => {
        this.calls--;
        clearTimeout(hold);
        letNextGo();
      },
    };
    if (await comesFirst(before, Math.max(deadline - performance.now(), LEAST_WAIT_MS), signal)) return lock;
    lock.release();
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
