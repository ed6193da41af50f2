import { STANDING_QUESTION_MS } from './timings';

/** Times a question on a screen that is never quiet, because a spinner or a clock on it keeps moving. */
export class StandingQuestion {
  /** When the present one was first seen. */
  shownAt = 0;
  private identity: string | undefined;
  private seenAt = 0;

  /** Whether it had stood long enough when it was last seen. */
  get hasStood(): boolean {
    return this.identity !== undefined && this.seenAt - this.shownAt >= STANDING_QUESTION_MS;
  }

  /** `identity` differs once the question or its place does, and is undefined while there is none. */
  see(identity: string | undefined): void {
    this.seenAt = performance.now();
    if (identity !== this.identity) this.shownAt = this.seenAt;
    this.identity = identity;
  }

  forget(): void {
    this.identity = undefined;
  }
}
