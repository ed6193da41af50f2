import { TerminalError, type Problem } from '../../terminal';

const NEXT_STEPS: Record<Problem, string> = {
  inputClosed: 'Read its output with pty_poll.',
  lineTooLong: 'Send shorter lines, use pty_run with a heredoc, or start the program with pty: false.',
  noPrompt: 'Wait for it with pty_poll.',
  notAShell: 'See what it printed with pty_poll, and type into it with pty_write.',
  shellNotPrepared: 'See why with pty_poll.',
  unknownKey: 'To type this as text, use pty_write.',
};

/** A terminal gives the cause of a refusal. This adds what to do about it with the tools. */
export function withNextStep(error: Error): Error {
  return error instanceof TerminalError
    ? new Error(`${error.message} ${NEXT_STEPS[error.problem]}`, { cause: error })
    : error;
}
