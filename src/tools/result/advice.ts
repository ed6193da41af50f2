/** What to do next, where a result alone does not make that plain. */
export function adviceFor({ state, reason }: { state?: string; reason?: string }): string | undefined {
  if (state === 'secret') return 'The person is asked to type it in the terminal: wait with pty_poll.';
  if (reason !== 'timeout') return undefined;
  return state === 'running' ? 'Not finished yet: wait longer with pty_poll.' : 'What you waited for has not come.';
}
