import * as z from 'zod';
import { cut } from '../../text/budget';
import { oneLine } from '../../text/visible';
import { sessionName } from '../caller';
import { planConnection } from '../launch/connection';
import { RESULT_BYTES } from '../limits';
import { findProfile } from '../launch/profiles';
import { takeNotes } from '../result/notes';
import { ending, id, notes, status } from './schemas';
import type { Settings } from '../settings';
import { summarize } from '../registry/summary';
import { defineTool } from '../tool';
import { describeState } from '../result/wording';

const terminal = z.object({
  id,
  title: z.string(),
  command: z.string(),
  ...status,
  pid: z.int().optional(),
  cwd: z.string().optional(),
  ...ending,
  unreadLines: z.int(),
  takenOver: z.boolean(),
  sandboxed: z.boolean().optional(),
});

const profile = z.object({
  name: z.string(),
  command: z.string().optional(),
  description: z.string().optional(),
  problem: z.string().optional().describe('Why it cannot be used'),
});

/** No row is cut shorter than this, which still shows its id, its state and the start of its command. */
const LEAST_ROW_BYTES = 45;

export const list = defineTool({
  title: 'List terminals',
  description:
    "List running and exited terminals, the person's too, with their state and unread lines, and the profiles that " +
    'pty_spawn can start.',
  input: z.strictObject({}),
  output: z.object({ terminals: z.array(terminal), profiles: z.array(profile), paused: z.boolean(), notes }),
  changes: 'nothing',

  async run(call) {
    const { registry, caller, signal } = call;
    // A program that nobody has waited for may not have been looked at for half a minute.
    await Promise.all(registry.running.map(({ terminal }) => terminal.untilSettled({ at: 0, signal })));
    const { all, settings } = registry;
    const terminals = all.map((managed) =>
      terminal.parse({ ...summarize(managed), unreadLines: managed.terminal.unreadLines(sessionName(caller)) }),
    );
    const profiles = Object.keys(settings.profiles).map((name) => describeProfile(settings, name));
    return { terminals, profiles, paused: settings.paused, ...takeNotes(call) };
  },

  render({ terminals, profiles, paused, notes = [] }) {
    const head = [...(paused ? ['The person has paused agents.'] : []), ...notes];
    const rows = [
      ...(terminals.length > 0 ? terminals.map(renderTerminal) : ['No terminals.']),
      ...profiles.map(({ name, ...rest }) =>
        oneLine(`profile ${name}: ${Object.values(rest).filter(Boolean).join(' | ')}`, 500),
      ),
    ];
    const room = RESULT_BYTES.default - Buffer.byteLength(head.join('\n')) - rows.length;
    const fits = Buffer.byteLength(rows.join('')) < room;
    return [
      ...head,
      ...rows.map((row) => (fits ? row : cut(row, Math.max(LEAST_ROW_BYTES, room / rows.length - 1)))),
    ].join('\n');
  },
});

function renderTerminal(entry: z.output<typeof terminal>): string {
  const { id, title, command, pid, cwd, unreadLines, takenOver, sandboxed } = entry;
  return [
    `${id} ${describeState(entry)}${takenOver ? ', taken over by the person' : ''}`,
    command.includes(title) ? command : `${title}: ${command}`,
    sandboxed !== undefined && (sandboxed ? 'sandboxed' : 'outside the sandbox'),
    unreadLines > 0 && `${unreadLines} unread`,
    entry.state !== 'exited' && pid && `pid ${pid}`,
    cwd && oneLine(cwd, 200),
  ]
    .filter(Boolean)
    .join(' | ');
}

function describeProfile(settings: Settings, name: string): z.output<typeof profile> {
  try {
    const found = findProfile(settings, name);
    const command =
      'protocol' in found ? planConnection(found).command : [found.command, ...(found.args ?? [])].join(' ');
    return { name, command, description: found.description };
  } catch (error) {
    return { name, problem: (error as Error).message };
  }
}
