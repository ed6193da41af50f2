/** How results read to a model: a status line, any notes, then the text. Advice comes only where a step is needed. */
import type { Highlight } from '../../terminal';
import type { WaitResult } from '../definitions/schemas';
import { describeState } from './wording';

export function renderWaitResult(result: WaitResult): string {
  const parts = [
    `${result.id}${result.where ? ` on ${result.where}:` : ''} ${describeState(result)}${explain(result)}`,
    ...(result.notes ?? []),
  ];
  if (result.omitted && result.droppedLines) parts.push(`${result.droppedLines} lines are past the retention limit.`);
  if (result.earlierOutput) parts.push('[earlier output]', result.earlierOutput, '[output]');
  if (result.output !== '') parts.push(result.output.replace(/\n$/, ''));
  if (result.screen !== undefined) parts.push('[screen]', result.screen, ...renderHighlights(result.highlights ?? []));
  return parts.join('\n');
}

export function renderHighlights(highlights: Highlight[]): string[] {
  const listed = highlights.map(({ row, text }) => `row ${row} ${JSON.stringify(text)}`);
  return listed.length > 0 ? [`[highlighted] ${listed.join(', ')}`] : [];
}

function explain({ state, reason }: WaitResult): string {
  if (state === 'secret') return '. The person is asked to type it in the terminal: wait with pty_poll.';
  if (reason === 'timeout') return state === 'running' ? ', timeout: pty_poll waits on' : ', timeout';
  if (reason === 'pattern') return ', pattern matched';
  return reason === 'settled' || reason === 'output' ? '' : `, ${reason}`;
}
