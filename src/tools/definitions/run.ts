import { existsSync } from 'node:fs';
import * as z from 'zod';
import { checkDirectory } from '../../backends/launch';
import { excerpt } from '../../terminal/excerpt';
import { integrationOf } from '../../terminal/opening';
import { runCommand, untilPrompt } from '../../terminal/running';
import type { Integration } from '../../terminal/shell/integrations';
import type { Terminal } from '../../terminal/terminal';
import { oneLine } from '../../terminal/text';
import { authorize } from '../approval/gate';
import { checkTypable, describeTarget } from '../approval/input';
import type { Request } from '../approval/request';
import type { Seat } from '../desk';
import { planRunShell, resolvePath, type Start } from '../launching';
import { checkInputSize } from '../limits';
import { renderWaitResult } from '../rendering';
import { Answer, DEFAULT_TIMEOUT_MS } from '../result';
import { id, waitOptions, waitResult, type WaitResult } from '../schemas';
import { defineTool, type Call } from '../tool';
import { PROMPT_WAIT_MS } from '../typing';
import { describeState } from '../wording';

const input = z.strictObject({
  command: z.string().min(1),
  id: id.optional().describe('An idle shell. Default: the one used last, else a new one'),
  cwd: z.string().optional(),
  ...waitOptions,
});
type Input = z.output<typeof input>;

/** Where a command will run. */
type Place = { cwd: string; integration: Integration } & ({ seat: Seat } | { start: Start });

export const run = defineTool({
  title: 'Run a command',
  description:
    'Run a shell command line, of any length or number of lines, in a persistent shell that the person can watch. ' +
    'Use this first. Returns the moment the command finishes (output, exit code) or wants input (answer with ' +
    'pty_write or pty_keys). cd and variables carry over. For a server, set until to its ready line; it keeps running ' +
    'and later commands get another shell. After timeoutMs (default 30000) the command runs on: use pty_poll.',
  input,
  output: waitResult,
  readOnly: false,
  request: (call, input) => describe(input, choosePlace(call, input)),
  render: renderWaitResult,

  async run(call, input) {
    const answer = new Answer(call, input, DEFAULT_TIMEOUT_MS.command);
    // Chosen and claimed in one step, so that parallel calls get a shell each.
    const place = choosePlace(call, input);
    const seat = 'seat' in place ? place.seat : await openShell(call, input, place);
    const { terminal } = seat;
    const turn = await terminal.turns.take();
    try {
      remember(call, seat);
      const ready = await untilPrompt(
        terminal,
        Math.max(answer.deadline, performance.now() + PROMPT_WAIT_MS),
        call.signal,
      );
      if (!ready && (!('seat' in place) || terminal.shell?.phase === 'starting'))
        return notSent(answer, call, terminal);
      if ('seat' in place) {
        await authorize(call, () => describe(input, placeIn(call, input, checkIdle(seat))));
        keepEarlierOutput(terminal, answer.maxBytes);
      } else {
        checkTypable(call, seat);
        terminal.unread.skipAll();
      }
      turn.typing();
      call.desk.emit('used', seat);
      if (input.cwd !== undefined && 'seat' in place) await changeDirectory(call, seat, place);
      answer.expect(terminal);
      await runCommand(terminal, input.command);
      turn.sent();
      return await answer.await(terminal, turn);
    } finally {
      turn.end();
    }
  },
});

function choosePlace(call: Call, input: Input): Place {
  checkInputSize(input.command, 'command');
  if (input.command.includes('\0'))
    throw new Error('The command holds a NUL byte, which no shell can take. Remove it.');
  if (input.id !== undefined) {
    const seat = call.desk.seat(input.id);
    // A call that is ahead of this one may be done by its turn.
    const soonIdle = seat.terminal.turns.taken || !seat.terminal.isReadyForInput;
    return placeIn(call, input, seat.terminal.shell && soonIdle ? seat : checkIdle(seat));
  }

  const shells = call.desk.runShells.get(call.caller.name) ?? [];
  const free = shells.findLast(({ terminal, takenOver }) => {
    const { turns, keyboard } = terminal;
    return terminal.lastKnownStatus.state === 'idle' && !takenOver && !turns.taken && !keyboard.person.isMidLine;
  });
  if (free) return placeIn(call, input, free);

  // A new shell carries on where the last one was.
  const last = shells.at(-1)?.terminal.cwd;
  const start = planRunShell(call, input.cwd ?? (last !== undefined && existsSync(last) ? last : undefined));
  return { start, integration: integrationOf(start.line)!, cwd: start.line.launch.cwd };
}

function placeIn(call: Call, { cwd }: Input, seat: Seat): Place {
  checkTypable(call, seat);
  const { terminal } = seat;
  const directory = cwd === undefined ? (terminal.cwd ?? '') : resolvePath(call, cwd);
  if (cwd !== undefined) checkDirectory(directory);
  return { seat, cwd: directory, integration: terminal.shell!.folder.integration };
}

function checkIdle(seat: Seat): Seat {
  const { id, shell, ending, activity, lastKnownStatus } = seat.terminal;
  const elsewhere = 'or leave out id to run this in another shell';
  if (ending || (shell && lastKnownStatus.state === 'idle')) return seat;
  if (!shell)
    throw new Error(`${id} is not a shell that pty_run can follow. Type into it with pty_write, ${elsewhere}.`);
  throw new Error(
    `${id} is busy (${oneLine(activity.command, 60)}: ${describeState(lastKnownStatus)}), so nothing was sent. Answer it ` +
      `with pty_write, wait with pty_poll, stop it with pty_keys C-c, ${elsewhere}.`,
  );
}

function describe({ command }: Input, place: Place): Request {
  const seat = 'seat' in place ? place.seat : undefined;
  const { dialect } = place.integration;
  return {
    action: 'run a command',
    text: command,
    details: {
      Terminal: 'seat' in place ? describeTarget(place.seat) : `a new one (${place.start.title})`,
      Directory: place.cwd,
    },
    subjects: [{ line: command, dialect }],
    seat,
    context: [place.cwd, dialect],
  };
}

async function openShell(call: Call, input: Input, place: Place & { start: Start }): Promise<Seat> {
  await authorize(call, () => describe(input, place));
  const seat = await call.desk.open(place.start, call.caller, call.signal);
  if (place.start.command !== call.desk.settings.shell.path) seat.terminal.note(`This shell is ${place.start.title}.`);
  return seat;
}

function remember({ desk, caller }: Call, seat: Seat): void {
  const others = desk.runShells.get(caller.name)?.filter((shell) => shell !== seat) ?? [];
  desk.runShells.set(caller.name, [...others, seat]);
}

function notSent(answer: Answer, { signal }: Call, terminal: Terminal): WaitResult {
  const { state } = terminal.status;
  const next = `Call pty_run again${state === 'exited' ? '' : ` with id ${terminal.id} once it is idle`}`;
  const why =
    { running: 'is still starting', exited: 'exited while starting' }[state as string] ?? 'asks something first';
  terminal.note(`The command was not sent, because the shell ${why}. ${next}.`);
  return answer.result(terminal, signal.aborted ? 'cancelled' : state === 'running' ? 'timeout' : 'settled');
}

/** What a background job or an earlier command printed is not this command's output, and must not be lost. */
function keepEarlierOutput(terminal: Terminal, maxBytes: number): void {
  const lines = terminal.screen.lines();
  const { text } = excerpt(terminal.unread, lines, terminal.readableEnd(lines), maxBytes / 4);
  terminal.earlierOutput = [terminal.earlierOutput, text.trimEnd()].filter((part) => part !== '').join('\n');
  terminal.unread.skipAll();
}

async function changeDirectory(call: Call, seat: Seat, { cwd, integration }: Place): Promise<void> {
  const { terminal } = seat;
  if (terminal.cwd === cwd) return;
  terminal.retireFinish();
  await runCommand(terminal, `${integration.changeDirectory} ${integration.quote(cwd)}`);
  const done = await untilPrompt(terminal, performance.now() + PROMPT_WAIT_MS, call.signal, true);
  if (!done || terminal.finish?.exitCode !== 0) {
    throw new Error(`${terminal.id} did not change to ${cwd}, so the command was not run. See why with pty_poll.`);
  }
  terminal.finish.reported = true;
  terminal.unread.skipAll();
  checkTypable(call, seat);
}
