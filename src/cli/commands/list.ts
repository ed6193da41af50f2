import { oneLine } from '../../text/visible';
import type { Command } from '../command';
import { findHosts } from '../hosts';

export const list: Command<{ json?: boolean }> = {
  operands: '',
  summary: 'Show the terminals of your windows and servers.',
  options: { json: { help: 'Print the list as JSON.' } },
  run: ({ json = false }) => printList(json),
};

async function printList(json: boolean): Promise<void> {
  const hosts = await findHosts();
  for (const { client } of hosts) client.close();
  const terminals = hosts.flatMap(({ client: { record }, terminals }) =>
    terminals.map(({ id, title, command, state, pid, cwd, exitCode, signal }) => ({
      id,
      title,
      command,
      state,
      pid,
      cwd,
      exitCode,
      signal,
      workspace: record.folders[0],
      host: record.workspace === undefined ? 'standalone' : 'window',
    })),
  );
  if (json) return console.log(JSON.stringify({ terminals }, undefined, 2));
  if (terminals.length === 0) return console.log('No terminals.');

  const rows = [
    ['ID', 'STATE', 'EXIT', 'PID', 'WORKSPACE', 'COMMAND'],
    ...terminals.map(({ id, state, exitCode, signal, pid, workspace, command }) =>
      [id, state, exitCode ?? signal, pid, workspace, command].map((cell) => oneLine(String(cell ?? '-'), 80)),
    ),
  ];
  const width = (column: number) => Math.max(...rows.map((row) => row[column]!.length));
  for (const row of rows) {
    console.log(
      row
        .map((cell, column) => cell.padEnd(width(column)))
        .join('  ')
        .trimEnd(),
    );
  }
}
