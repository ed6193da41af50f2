import type { Deadline, InputLease, Read, Reason, Terminal } from '../../terminal';
import { outputPattern, type Pattern } from '../../text/pattern';
import { sessionName } from '../caller';
import type { WaitOptions, WaitResult } from '../definitions/schemas';
import { RESULT_BYTES } from '../limits';
import { swapShownScreen, type ManagedTerminal } from '../registry/managedTerminal';
import { addBlockNote, roomForBlockNote } from '../sandbox/advice';
import type { Call } from '../tool';
import { digest, type Detail } from './digest';
import type { WithModelText } from './forModel';
import { takeNotes } from './notes';
import { describeScreen } from './screenChanges';
import { describeOmission, describeUnexplainedWait } from './wording';

/** A build or a test run is waited for longer than the answer to a key. */
export const DEFAULT_TIMEOUT_MS = { command: 30_000, input: 10_000 };

/** Room for the status line and its advice, or for the fields that are added after the output is measured. */
const FRAME_BYTES = 120;

export type WaitOutcome = WithModelText<WaitResult>;

/** What a call will wait for, and until when. */
export interface WaitPlan {
  call: Call;
  deadline: number;
  waitFor: WaitOptions['waitFor'];
  server: boolean;
  until: Pattern | undefined;
  maxBytes: number;
  /** How much of a long output a model gets. A caller who names a size wants that much of it as it is. */
  detail: Detail | 'plain';
}

/** Starts a call's clock. Do this before the call acts, so that a broken pattern stops it while nothing has happened. */
export function planWait(call: Call, options: WaitOptions & { server?: boolean }, defaultTimeoutMs: number): WaitPlan {
  return {
    call,
    deadline: performance.now() + (options.timeoutMs ?? defaultTimeoutMs),
    waitFor: options.waitFor,
    server: options.server ?? false,
    until: options.until === undefined ? undefined : outputPattern(options.until),
    maxBytes: options.maxBytes ?? RESULT_BYTES.default,
    detail: options.maxBytes === undefined ? 'usual' : 'plain',
  };
}

/** A call's wait on one terminal, and the result that it makes of what the caller has not read. */
export class PendingResult {
  readonly terminal: Terminal;
  readonly read: Read;

  constructor(
    private readonly plan: WaitPlan,
    private readonly managed: ManagedTerminal,
  ) {
    this.terminal = managed.terminal;
    this.read = this.terminal.beginRead(sessionName(plan.call.caller), { ...plan, describeOmission });
  }

  /** Calls `use` once the calls that came before have typed. */
  withInput<T>(use: (input: InputLease) => Promise<T>): Promise<T> {
    const deadline: Deadline = { at: this.plan.deadline, signal: this.plan.call.signal };
    return this.terminal.withInput(this.read, deadline, use);
  }

  /** Waits as the call asked to, or until `latest` if that is sooner. */
  async wait(latest = Infinity, fields?: Pick<WaitResult, 'cwd'>): Promise<WaitOutcome> {
    const { deadline, call } = this.plan;
    const reason = await this.read.wait(Math.min(deadline, latest), call.signal);
    // A port that the result names must be one that the person can open.
    const { sandbox } = this.managed;
    if (sandbox && this.terminal.serverPorts()?.length) await sandbox.offerPorts();
    return this.result(reason, fields);
  }

  /** Takes the unread output, unless the result would be thrown away or the output is another call's answer. */
  async result(reason: Reason, fields: Pick<WaitResult, 'cwd'> = {}): Promise<WaitOutcome> {
    const { terminal, read } = this;
    const { call, maxBytes, detail } = this.plan;
    const { status, ending, shell, unexplainedWait } = terminal.info;
    const lines = terminal.lines();
    const { length: totalLines, gap } = lines;
    const result: WaitResult = { id: terminal.id, ...status, reason, output: '', totalLines, ...fields };
    if (!result.inferred) delete result.inferred;
    if (gap.end > 0) result.droppedLines = gap.end - gap.start;
    if (ending) Object.assign(result, ending);
    else if (read.exitCode !== undefined) result.exitCode = read.exitCode;
    if (shell?.inner && !ending) result.where = shell.inner.where;
    const ports = terminal.serverPorts();
    if (ports) result.ports = ports;
    // A person reads the panel.
    if (reason === 'cancelled' || !read.mayTake || call.caller.kind === 'person') return result;

    Object.assign(result, takeNotes(call, maxBytes, read));
    if (unexplainedWait) (result.notes ??= []).push(describeUnexplainedWait(unexplainedWait));
    const room = maxBytes - FRAME_BYTES - roomForBlockNote(call, terminal.id, maxBytes);
    const { text, omitted, range, snapshot, ...rest } = read.take(room - Buffer.byteLength(JSON.stringify(result)));
    Object.assign(result, rest, { output: text });
    addBlockNote(call, result, maxBytes);
    if (omitted) {
      result.omitted = omitted.end - omitted.start;
      result.omittedRange = { offset: omitted.start, limit: result.omitted };
    }

    const before = swapShownScreen(this.managed, call.caller, snapshot);
    const outputRoom = room - Buffer.byteLength(JSON.stringify({ ...result, output: '' }));
    const output =
      detail === 'plain'
        ? undefined
        : await digest(result, lines, range, { maxBytes: outputRoom, detail }, call.signal);
    return { ...result, forModel: { output, screen: snapshot && describeScreen(snapshot, before) } };
  }
}
