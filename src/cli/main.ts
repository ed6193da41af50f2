import { basename } from 'node:path';
import { version } from '../../package.json';
import { checkOperands, parseArguments, UnknownOption, UsageError, type Command } from './command';
import { COMMANDS, loadAll } from './commands';
import { helpFor, overview } from './help';

async function main(args: string[]): Promise<number | void> {
  // Options may come before the command.
  const at = args.findIndex((arg, index) => !arg.startsWith('-') && args[index - 1] !== '--config');
  const name = args[at];
  if (name === undefined || !Object.hasOwn(COMMANDS, name)) return withoutCommand(args, name).catch(fail);

  const command = await COMMANDS[name]!();
  try {
    const { values, operands } = parseArguments(command, args.toSpliced(at, 1));
    if (values.help) return console.log(helpFor(name, command));
    if (values.version) return console.log(version);
    checkOperands(name, command, operands);
    return await command.run(values, operands);
  } catch (error) {
    fail(error instanceof UnknownOption ? await explain(error, name) : (error as Error), name, command);
  }
}

async function withoutCommand(args: string[], word: string | undefined): Promise<void> {
  if (word === 'help' || args.includes('--help') || args.includes('-h')) return console.log(overview(await loadAll()));
  if (args.includes('--version') || args.includes('-v')) return console.log(version);
  const names = Object.keys(COMMANDS).join(', ');
  throw new UsageError(
    word === undefined ? `Name a command: ${names}.` : `Unknown command "${word}". The commands are ${names}.`,
  );
}

async function explain(error: UnknownOption, name: string): Promise<Error> {
  const owners = (await loadAll()).filter(([, { options }]) => Object.hasOwn(options, error.option));
  if (owners.length === 0) return error;
  return new UsageError(
    `--${error.option} is an option of ${owners.map(([owner]) => owner).join(', ')}, not of ${name}.`,
  );
}

function fail(error: Error, name?: string, command?: Command): never {
  const isUsage = error instanceof UsageError;
  const help = isUsage ? ` See agent-terminals ${name === undefined ? '' : `${name} `}--help.` : '';
  console.error(`agent-terminals: ${error.message}${help}`);
  process.exit(command?.failureStatus ?? (isUsage ? 2 : 1));
}

// A link to this program that is named ht stands in for that one.
const implied = basename(process.argv[1]!) === 'ht' ? ['headless'] : [];

void main([...implied, ...process.argv.slice(2)]).then((status) => (process.exitCode = status ?? 0), fail);
