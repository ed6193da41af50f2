/** How results read to a model: a status line, any notes, then the text. Advice comes only where a step is needed. */
import { oneLine } from '../../text/visible';
import type { WaitResult } from '../definitions/schemas';
import { adviceFor } from './advice';
import type { WithModelText } from './forModel';
import { renderHighlights } from './screenChanges';
import { describeState } from './wording';

export function renderWaitResult({ forModel = {}, ...result }: WithModelText<WaitResult>): string {
  const { id, where, ports = [], cwd } = result;
  // A server that takes keys looks like a program that wants them.
  const status = [
    ports.length > 0 && result.state === 'waiting' && result.inferred ? 'running' : describeState(result),
  ];
  if (ports.length > 0) status.push(`listening on port ${ports.join(' and ')}`);
  if (forModel.namesDirectory && cwd !== undefined) status.push(`started in ${oneLine(cwd, 200)}`);
  const parts = [
    `${id}${where ? ` on ${where}:` : ''} ${status.join(', ')}${explain(result)}`,
    ...(result.notes ?? []),
  ];
  if (result.omitted && result.droppedLines) parts.push(`${result.droppedLines} lines are past the retention limit.`);
  if (result.earlierOutput) parts.push('[earlier output]', result.earlierOutput, '[output]');
  if (result.output !== '') parts.push(forModel.output ?? result.output.replace(/\n$/, ''));
  if (forModel.screen !== undefined) parts.push(forModel.screen);
  else if (result.screen !== undefined) {
    parts.push('[screen]', result.screen, ...renderHighlights(result.highlights ?? []));
  }
  return parts.join('\n');
}

function explain(result: WaitResult): string {
  const advice = adviceFor(result);
  if (advice) return `. ${advice}`;
  switch (result.reason) {
    case 'pattern':
      return ', until matched';
    case 'quiet':
      return ', no more output for now';
    case 'cancelled':
      return ', the wait was cancelled';
    default:
      return '';
  }
}
