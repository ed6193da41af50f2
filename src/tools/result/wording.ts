/** The words for a terminal's state, for the front ends to share. */
import type { Ending } from '../../backends/backend';
import type { LineRange, Status, UnexplainedWait } from '../../terminal';
import { oneLine } from '../../text/visible';

export function describeEnding({ exitCode, signal, cause }: Ending): string {
  if (signal) return `killed by ${signal}`;
  return exitCode === undefined ? (cause?.replace(/\.$/, '') ?? 'ended') : `exit code ${exitCode}`;
}

export function describeState(terminal: Status & Ending): string {
  const guess = terminal.inferred ? 'probably ' : '';
  switch (terminal.state) {
    case 'idle':
      return terminal.exitCode === undefined ? 'idle' : `idle, exit code ${terminal.exitCode}`;
    case 'running':
      return 'running';
    case 'waiting':
      return `${guess}waiting for input`;
    case 'secret':
      return `${guess}waiting for a secret`;
    case 'exited':
      return `exited, ${describeEnding(terminal)}`;
  }
}

export function describeUnexplainedWait({ program, outputHidden }: UnexplainedWait): string {
  const wants = `${oneLine(program ?? 'A program', 40)} wants the keyboard`;
  return outputHidden
    ? `${wants}. Its output is piped or redirected, so any prompt is hidden: type blind, or end it and run it plainly.`
    : `${wants}, and shows no prompt.`;
}

export function describeOmission({ start, end }: LineRange): string {
  const which = end - start === 1 ? `part of line ${end}` : `lines ${start + 1}-${end}`;
  return `[${which} omitted: pty_read fromLine ${start + 1}]`;
}
