export interface QueuedWrite {
  readonly data: Buffer;
  /** How many of its bytes the far end has taken. */
  taken: number;
  /** Takes it out of the queue, and resolves its promise with `taken`. */
  settle(): void;
}

/** The writes that a backend has yet to finish, in the order of the calls. An aborted one leaves at once. */
export class WriteQueue {
  private readonly writes = new Set<QueuedWrite>();

  get first(): QueuedWrite | undefined {
    return this.writes.values().next().value;
  }

  add(data: Buffer, signal: AbortSignal | undefined): Promise<number> {
    if (signal?.aborted || data.length === 0) return Promise.resolve(0);
    return new Promise((resolve) => {
      const settle = () => {
        this.writes.delete(write);
        signal?.removeEventListener('abort', settle);
        resolve(write.taken);
      };
      const write = { data, taken: 0, settle };
      signal?.addEventListener('abort', settle);
      this.writes.add(write);
    });
  }

  settleAll(): void {
    for (const write of this.writes) write.settle();
  }
}
