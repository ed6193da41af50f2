import { toClient, toHost } from '../../host/protocol';
import { serving } from '../../host/records';
import { DEFAULT_SIZE } from '../../tools/limits';
import type { Summary } from '../../tools/registry/summary';
import { describeEnding } from '../../tools/result/wording';
import type { Command } from '../command';
import { findHosts, type FoundHost } from '../hosts';

/** Ctrl+], as in telnet. */
const DETACH = '\x1d';

/** Undoes what the program may have set in this terminal: screen, scroll region, mouse, paste, focus, keys, cursor. */
const RESTORE = '\x18\x1b[?1047l\x1b[!p\x1b[?1000;1002;1003;1004;1006;2004l\x1b[?7;25h\x1b[0m';

export const attach: Command<{ 'read-only'?: boolean }> = {
  operands: 'ID',
  summary: 'Watch a terminal and type into it. Ctrl+] detaches.',
  options: { 'read-only': { help: 'Watch without typing.' } },
  run: (values, [id]) => attachTo(id!, values['read-only'] ?? false),
};

async function attachTo(id: string, readOnly: boolean): Promise<void> {
  const { stdin, stdout } = process;
  const { client, terminals } = choose(await findHosts(), id);
  const watch = () =>
    client.request(toHost.watch, {
      id,
      readOnly,
      size: { cols: stdout.columns || DEFAULT_SIZE.cols, rows: stdout.rows || DEFAULT_SIZE.rows },
    });

  const farewell = await new Promise<string>((leave, fail) => {
    const leaveIfOver = (all: Summary[]) => {
      const terminal = all.find((candidate) => candidate.id === id);
      if (!terminal) leave(`${id} was closed`);
      else if (terminal.state === 'exited') leave(`${id} exited, ${describeEnding(terminal)}`);
    };
    client.on(toClient.draw, ({ text }) => void stdout.write(text));
    client.on(toClient.terminals, leaveIfOver);
    void client.closed.then(() => leave('the host has ended'));
    for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => leave(`detached from ${id}`));

    if (stdin.isTTY) stdin.setRawMode(true);
    stdin.setEncoding('utf8').on('data', (keys: string) => {
      const [data = '', afterDetach] = keys.split(DETACH);
      if (!readOnly && data !== '') void client.notify(toHost.input, { id, data });
      if (afterDetach !== undefined || (readOnly && keys.includes('\x03'))) leave(`detached from ${id}`);
    });
    stdout.on('resize', () => void watch().catch(fail));
    watch().then(() => {
      stdout.write(`\x1b]2;${id}: Ctrl+] detaches\x07`);
      leaveIfOver(terminals);
    }, fail);
  }).finally(() => stdin.isTTY && stdin.setRawMode(false));

  // Keys that were typed just before the detach key must still arrive.
  await client.request(toHost.list, {}).catch(() => {});
  stdout.write(`${RESTORE}\r\n[${farewell}]\r\n`, () => process.exit());
}

/** Ids are unique within a workspace, so where several have this one, the current directory decides. */
function choose(hosts: FoundHost[], id: string): FoundHost {
  const having = hosts.filter(({ terminals }) => terminals.some((terminal) => terminal.id === id));
  const [nearest] = serving(
    having.map(({ client }) => client.record),
    process.cwd(),
  );
  const chosen = having.length === 1 ? having[0] : having.find(({ client }) => client.record === nearest);
  for (const host of hosts) if (host !== chosen) host.client.close();
  if (chosen) return chosen;
  if (having.length === 0) throw new Error(`No terminal ${id}. "agent-terminals list" shows those that are open.`);
  const folders = having.map(({ client }) => client.record.folders[0]).join(', ');
  throw new Error(`Several workspaces have a terminal ${id}. Run this in the folder of the one you mean: ${folders}.`);
}
