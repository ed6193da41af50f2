import { version } from '../../package.json';
import type { Command } from './command';

const WIDTH = 100;

export function overview(commands: [name: string, command: Command][]): string {
  return [
    `agent-terminals ${version}: real terminals for AI agents, which you can watch and take over`,
    columns(commands.map(([name, { operands, summary }]) => [`${name} ${operands}`, summary])),
    '"agent-terminals COMMAND --help" lists the options of a command, and --version shows the version.',
  ].join('\n\n');
}

export function helpFor(name: string, { operands, summary, details, options }: Command): string {
  const rows = Object.entries(options).map(
    ([flag, { short, value = '', help }]) => [`${short ? `-${short}, ` : ''}--${flag} ${value}`, help] as const,
  );
  const paragraphs = [summary, ...(details?.split('\n') ?? [])].map((text) => wrap(text, WIDTH).join('\n'));
  return [`Usage: agent-terminals ${name} [OPTIONS] ${operands}`.trim(), ...paragraphs, columns(rows)].join('\n\n');
}

function columns(rows: (readonly [string, string])[]): string {
  const indent = Math.max(...rows.map(([left]) => left.length)) + 4;
  return rows
    .map(([left, right]) => `  ${left}`.padEnd(indent) + wrap(right, WIDTH - indent).join('\n'.padEnd(indent + 1)))
    .map((row) => row.trimEnd())
    .join('\n');
}

function wrap(text: string, width: number): string[] {
  return text.match(new RegExp(`\\S(.{0,${width - 2}}\\S)?(?=\\s|$)|\\S+`, 'g')) ?? [];
}
