import { readFileSync } from 'node:fs';

/** The quickest of these round trips sets the error, which is the time that its request took to arrive. */
const WIDTHS = [91, 92, 93, 94, 95];

/**
 * The milliseconds from the last output before `returnedAt` to then. It ends the terminal, to complete its recording.
 *
 * The recording has a clock of its own. A resize is recorded after it was asked for, so each gives a time before which
 * that clock cannot have started. Going by those can only overstate the delay.
 */
export async function measureDelay(use, record, returnedAt) {
  const askedAt = [];
  for (const cols of WIDTHS) {
    askedAt.push(performance.now());
    await use('pty_screen', { cols });
  }
  await use('pty_kill');

  const [, ...events] = readFileSync(record, 'utf8').trim().split('\n').map(JSON.parse);
  const timesOf = (kind) => events.filter(([, code]) => code === kind).map(([seconds]) => seconds * 1000);
  const resizes = timesOf('r').slice(-WIDTHS.length);
  const startedAt = Math.max(...resizes.map((time, index) => askedAt[index] - time));
  const returned = returnedAt - startedAt;
  // The redraws that the resizes cause come later, however the clocks are matched.
  return returned - timesOf('o').findLast((time) => time <= Math.min(returned, resizes[0]));
}
