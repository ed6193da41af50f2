import { excerpt } from '../../terminal/read/excerpt';
import type { Turn } from '../../terminal/input/inputLock';
import { outputPattern, type Pattern } from '../../text/pattern';
import type { Lines } from '../../terminal/screen/lines';
import type { Terminal } from '../../terminal/terminal';
import { cut, jsonBytes } from '../../text/budget';
import { PatternSearch } from '../../terminal/read/patternSearch';
import { wait, type Reason } from '../../terminal/read/wait';
import { RESULT_BYTES } from '../limits';
import type { WaitOptions, WaitResult } from '../definitions/schemas';
import type { Call } from '../tool';

/** A build or a test run is waited for longer than the answer to a key. */
export const DEFAULT_TIMEOUT_MS = { command: 30_000, input: 10_000 };

/** Room for the status line and its advice, or for the fields that are added after the output is measured. */
const FRAME_BYTES = 120;

/** An unfinished line that is this fresh is probably still being written, and is left for the next result. */
const FRESH_LINE_MS = 50;

/** In a wait's result they come with every key, so only the few that can be a selection are given. */
const MAX_HIGHLIGHTS = 4;

/** A call's wait. It is made before the call acts, so that a broken pattern stops it while nothing has happened. */
export class PendingResult {
  deadline: number;
  readonly maxBytes: number;
  private readonly pattern: Pattern | undefined;
  private until: PatternSearch | undefined;

  constructor(
    private readonly call: Call,
    private readonly options: WaitOptions,
    defaultTimeoutMs: number,
  ) {
    this.pattern = options.until === undefined ? undefined : outputPattern(options.until);
    this.deadline = performance.now() + (options.timeoutMs ?? defaultTimeoutMs);
    this.maxBytes = options.maxBytes ?? RESULT_BYTES.default;
  }

  /** Does `work` once the calls that came before have typed. */
  async inTurn(terminal: Terminal, work: (turn: Turn) => Promise<WaitResult>): Promise<WaitResult> {
    const turn = await terminal.turns.take(this.deadline, this.call.signal);
    try {
      return await work(turn);
    } finally {
      turn.end();
    }
  }

  /** Call just before sending input: what is on the screen by then is not the answer to it. */
  expect(terminal: Terminal): void {
    terminal.retireFinish();
    terminal.unread.overlookRedraw();
    terminal.keyboard.person.hasTyped ||= this.call.caller.kind === 'person';
    this.until = this.pattern && new PatternSearch(terminal, this.pattern, true);
  }

  async await(terminal: Terminal, turn?: Turn): Promise<WaitResult> {
    const { deadline, call, pattern } = this;
    const until = this.until ?? (pattern && new PatternSearch(terminal, pattern, false));
    const { reason, withFinish } = await wait(terminal, {
      waitFor: this.options.waitFor ?? 'settled',
      until,
      deadline,
      signal: call.signal,
    });
    return this.result(terminal, reason, turn, withFinish);
  }

  /** Takes the terminal's unread output, unless the result would be thrown away or belongs to another call. */
  result(terminal: Terminal, reason: Reason, turn?: Turn, withFinish = false): WaitResult {
    const { screen, unread, finish, status } = terminal;
    const lines = screen.lines();
    const { gap } = lines.transcript;
    const result: WaitResult = { id: terminal.id, ...status, reason, output: '', totalLines: lines.length };
    if (!result.inferred) delete result.inferred;
    if (gap.end > 0) result.droppedLines = gap.end - gap.start;
    if (terminal.ending) Object.assign(result, terminal.ending);
    else if (withFinish && finish?.exitCode !== undefined) result.exitCode = finish.exitCode;
    // A person reads the panel.
    if (reason === 'cancelled' || terminal.turns.isAnothers(turn) || this.call.caller.kind === 'person') return result;

    if (finish && withFinish) finish.reported = true;
    terminal.briefing.last = {
      secretPrompt: status.state === 'secret' ? terminal.secretPrompt : undefined,
      outputAt: terminal.outputAt,
    };
    if (terminal.keyboard.person.hasTyped) terminal.briefing.note('A person has typed in this terminal.');
    terminal.keyboard.person.hasTyped = false;
    Object.assign(result, takeNotes(this.call, this.maxBytes, terminal.briefing.notes));

    const room = () => this.maxBytes - FRAME_BYTES - Buffer.byteLength(JSON.stringify(result));
    if (terminal.briefing.earlierOutput !== '') {
      result.earlierOutput = cut(terminal.briefing.earlierOutput, room() / 3, 'end');
    }
    terminal.briefing.earlierOutput = '';
    const end = readUpTo(terminal, lines, reason);
    if (screen.modes.fullScreen && !terminal.ending) {
      const highlights = screen.highlights().slice(0, MAX_HIGHLIGHTS);
      if (highlights.length > 0 && jsonBytes(JSON.stringify(highlights)) < room() / 4) result.highlights = highlights;
      result.screen = fitScreen(screen.text(), unread.count(lines, end) > 0 ? room() * 0.75 : room());
    }
    const { text, omitted } = excerpt(unread, lines, end, room());
    unread.advance(lines, end);
    // While a program runs, successive outputs add up to exactly what it printed.
    result.output = status.state === 'idle' || status.state === 'exited' ? text.replace(/\n$/, '') : text;
    if (omitted) {
      result.omitted = omitted.end - omitted.start;
      result.omittedRange = { offset: omitted.start, limit: result.omitted };
    }
    return result;
  }
}

function readUpTo(terminal: Terminal, lines: Lines, reason: Reason): number {
  const end = terminal.readableEnd(lines);
  const beingWritten =
    lines.isOpen(end - 1) &&
    terminal.status.state === 'running' &&
    performance.now() - terminal.outputAt < FRESH_LINE_MS;
  return beingWritten && reason !== 'pattern' && terminal.unread.count(lines, end - 1) > 0 ? end - 1 : end;
}

export function fitScreen(text: string, bytes: number): string {
  const notice = '\n[screen cut: raise maxBytes]';
  return jsonBytes(text) <= bytes ? text : cut(text, bytes - jsonBytes(notice)) + notice;
}

/** The `notes` of a result: those of its terminal, and the exits that the caller asked to hear of. */
export function takeNotes(
  { registry, caller }: Call,
  maxBytes: number = RESULT_BYTES.default,
  own: string[] = [],
): { notes?: string[] } {
  const notes: string[] = [];
  // They must leave room for the output. Those that do not fit come with a later result.
  let room = maxBytes / 3;
  for (const queue of [own, registry.sessionOf(caller).exitNotes]) {
    while (queue.length > 0 && (room -= jsonBytes(queue[0]!)) >= 0) notes.push(queue.shift()!);
  }
  return notes.length > 0 ? { notes } : {};
}
