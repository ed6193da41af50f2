import * as z from 'zod';
import { checkEncoding } from '../../terminal';
import { authorize } from '../approval/gate';
import type { ApprovalRequest } from '../approval/request';
import { planConnection } from '../launch/connection';
import type { Opening } from '../registry/terminalRegistry';
import { planStart, resolvePath, type Program } from '../launch/program';
import { findProfile } from '../launch/profiles';
import { defaultRecordingPath } from '../registry/recordingPath';
import { renderWaitResult } from '../result/rendering';
import { DEFAULT_TIMEOUT_MS, PendingResult, planWait } from '../result/pendingResult';
import { server, size, waitOptions, waitResult } from './schemas';
import { unsandboxed } from '../sandbox/field';
import { defineTool, type Call } from '../tool';

const input = z.strictObject({
  command: z.string().optional().describe('With args: a program. Alone: a shell command line. Omitted: a shell'),
  args: z.array(z.string()).optional(),
  cwd: z.string().optional(),
  env: z.record(z.string(), z.string()).optional(),
  title: z.string().min(1).optional(),
  ...size,
  encoding: z.string().optional().describe('Such as gbk, cp1252, hex'),
  notifyOnExit: z.boolean().optional().describe('Report its exit in a later result'),
  pty: z.boolean().optional().describe('false: plain pipes; C-d closes stdin'),
  profile: z.string().optional().describe('A launcher from pty_list'),
  record: z
    .union([z.string().min(1), z.boolean()])
    .optional()
    .describe('Path of an asciicast file to write'),
  unsandboxed,
  server,
  ...waitOptions,
});
type Input = z.output<typeof input>;

interface Plan {
  opening: Opening;
  request: ApprovalRequest;
}

export const spawn = defineTool({
  title: 'Start a terminal',
  description:
    'Start a program in a terminal of its own: a REPL, editor, debugger, ssh, server or watcher. Returns its id and ' +
    'first output when it wants input, exits, matches until, or after timeoutMs (default 10000).',
  input,
  output: waitResult,
  changes: 'anything',
  request: (call, input) => plan(call, input).request,
  render: renderWaitResult,

  async run(call, input) {
    const wait = planWait(call, input, input.server ? DEFAULT_TIMEOUT_MS.command : DEFAULT_TIMEOUT_MS.input);
    const { opening, request } = plan(call, input);
    await authorize(call, () => request);
    const managed = await call.registry.open(opening, call.caller, call.signal);
    if (input.server) managed.terminal.markAsServer();
    const pending = new PendingResult(wait, managed);
    if (input.record === true) pending.read.addNote(`Recording to ${opening.recordTo}`);
    return pending.wait();
  },
});

function plan(call: Call, input: Input): Plan {
  const { cols, rows, notifyOnExit, record } = input;
  const { opening, request } =
    input.profile === undefined ? planProgram(call, input) : planProfile(call, input, input.profile);
  Object.assign(opening, { size: { cols, rows }, notifyOnExit });
  opening.title = input.title ?? opening.title;
  opening.encoding = input.encoding ?? opening.encoding;
  checkEncoding(opening.encoding);
  if (record) opening.recordTo = record === true ? defaultRecordingPath(call.registry) : resolvePath(call, record);
  if (typeof record === 'string') {
    request.details.Recording = opening.recordTo;
    request.beyondRules ??= 'It writes a recording.';
  }
  return { opening, request };
}

function planProfile(call: Call, input: Input, name: string): Plan {
  const profile = findProfile(call.registry.settings, name);
  const connects = 'protocol' in profile;
  const clash = (['command', ...(connects ? (['args', 'cwd', 'env', 'pty'] as const) : [])] as const).find(
    (field) => input[field] !== undefined,
  );
  if (clash) throw new Error(`${clash} does not go with the profile ${JSON.stringify(name)}. Leave one of them out.`);

  let planned: Plan;
  if (connects) {
    const { request, ...opening } = planConnection(profile);
    planned = { opening: { ...opening, title: name }, request };
  } else {
    const { cwd = profile.cwd, pty = profile.pty } = input;
    planned = planProgram(call, { ...profile, cwd, pty, env: { ...profile.env, ...input.env } }, input.args);
  }
  Object.assign(planned.opening, { title: name, encoding: profile.encoding, promptPatterns: profile.promptPatterns });
  planned.request.details.Profile = name;
  return planned;
}

function planProgram(call: Call, program: Program, moreArgs?: string[]): Plan {
  const { subject, ...opening } = planStart(call, program, moreArgs);
  const { file, args, cwd } = opening.endpoint.launch;
  const changes = Object.entries(program.env ?? {}).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
  const request: ApprovalRequest = {
    action: subject ? 'start a program' : 'start a shell',
    text: opening.command,
    details: { Terminal: 'a new one', Directory: cwd },
    subjects: subject ? [subject] : [],
    beyondRules: subject ? undefined : 'It runs your start-up files.',
    context: [file, args, cwd, changes],
  };
  if (changes.length > 0) {
    request.details.Environment = changes.join('\n');
    request.beyondRules = 'It changes the environment, which can make any program run another.';
  }
  return { opening, request };
}
