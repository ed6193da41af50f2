import { parseArgs } from 'node:util';
import { version } from '../../package.json';

const HELP = `agent-terminals ${version}: real terminals for AI agents, which you can watch and take over

Usage:
  agent-terminals mcp [--standalone] [--config FILE]
  agent-terminals list [--json]
  agent-terminals attach ID [--read-only]

Commands:
  mcp      Serve the terminals to an MCP client on standard input and output. If a VS Code
           window has this directory open, they appear in its panel and follow its rules.
  list     Show the terminals of your windows and servers.
  attach   Watch a terminal and type into it. Ctrl+] detaches.

Options:
  --standalone    Run the terminals in this process even if a window could show them.
  --config FILE   Read deny rules and other settings from a JSON file.
  --json          Print the list as JSON.
  --read-only     Watch without typing.
  -h, --help      Show this help.
  -v, --version   Show the version.
`;

const OPTIONS = {
  standalone: { type: 'boolean', command: 'mcp' },
  config: { type: 'string', command: 'mcp' },
  json: { type: 'boolean', command: 'list' },
  'read-only': { type: 'boolean', command: 'attach' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

const OPERANDS = new Map([
  ['mcp', 0],
  ['list', 0],
  ['attach', 1],
]);

class UsageError extends Error {}

function parse() {
  try {
    return parseArgs({ options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw new UsageError((error as Error).message.replace(/\. To specify a positional.*/s, '.'));
  }
}

async function main(): Promise<void> {
  const { values, positionals } = parse();
  const [command, ...operands] = positionals;
  if (values.help) return void process.stdout.write(HELP);
  if (values.version) return console.log(version);

  if (command === undefined) throw new UsageError('Name a command: mcp, list or attach.');
  const expected = OPERANDS.get(command);
  if (expected === undefined) {
    throw new UsageError(`Unknown command "${command}". The commands are mcp, list and attach.`);
  }
  if (operands.length < expected) throw new UsageError('attach needs the id of a terminal, which list shows.');
  if (operands.length > expected) throw new UsageError(`Unexpected argument "${operands[expected]}".`);
  for (const [name, option] of Object.entries(OPTIONS)) {
    if (name in values && 'command' in option && option.command !== command) {
      throw new UsageError(`--${name} is an option of ${option.command}, not of ${command}.`);
    }
  }

  // Only mcp needs the engine, which takes a while to load.
  if (command === 'mcp') return (await import('./mcp')).serveMcp(values);
  if (command === 'list') return (await import('./list')).list(values.json ?? false);
  return (await import('./attach')).attach(operands[0]!, values['read-only'] ?? false);
}

main().catch((error: Error) => {
  const usage = error instanceof UsageError;
  console.error(`agent-terminals: ${error.message}${usage ? ' See agent-terminals --help.' : ''}`);
  process.exit(usage ? 2 : 1);
});
