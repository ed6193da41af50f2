export type Problem = 'inputClosed' | 'lineTooLong' | 'noPrompt' | 'notAShell' | 'shellNotPrepared' | 'unknownKey';

/** A refusal whose next step depends on the caller's means. The message gives the cause, and the caller adds the step. */
export class TerminalError extends Error {
  constructor(
    readonly problem: Problem,
    message: string,
  ) {
    super(message);
  }
}
