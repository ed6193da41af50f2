import { createInterface } from 'node:readline';
import { CLIENTS, type KnownClient } from '../../clients/catalog';
import { manualSetup } from '../../clients/entry';
import { UsageError, type Command } from '../command';
import { engineArguments, ENGINE_OPTIONS, readEngineConfig, type EngineValues } from '../engineOptions';
import { ownCommand } from '../ownCommand';
import { planSetup, type FileChange, type Wanted } from '../setup/plan';
import { writeUserFile } from '../setup/userFile';

type Values = EngineValues & { yes?: boolean; 'dry-run'?: boolean; print?: boolean; approve?: boolean };

const NAMES = Object.keys(CLIENTS).join(', ');

export const setup: Command<Values> = {
  operands: 'CLIENT',
  summary: `Add the server and its skill to ${NAMES}.`,
  details: 'It shows the change and asks first. The options from --standalone on are passed to the server.',
  options: {
    yes: { help: 'Make the change without asking.' },
    'dry-run': { help: 'Only show the change.' },
    print: {
      help: 'Print the configuration, to add by hand. With the CLIENT "json", in the form that most others read.',
    },
    approve: { help: `For codex. ${CLIENTS.codex!.approval!.effect}` },
    ...ENGINE_OPTIONS,
  },

  async run(values, [name = '']) {
    const client = Object.hasOwn(CLIENTS, name) ? CLIENTS[name] : undefined;
    if (!client && !(name === 'json' && values.print)) {
      throw new UsageError(`Unknown client "${name}". Use ${NAMES}; for any other, "setup json --print".`);
    }
    const approve = values.approve ?? false;
    if (approve && !client?.approval) {
      throw new UsageError(`--approve is for codex. ${name} has its own way to approve tools.`);
    }
    // A wrong file would otherwise show only as a server that does not start.
    await readEngineConfig(values);
    const wanted = { command: ownCommand(), options: engineArguments(values), approve };
    if (client && !values.print) return install(client, wanted, values);
    console.log(manualSetup(client, [...wanted.command, 'mcp', ...wanted.options], approve).text.trimEnd());
  },
};

async function install(client: KnownClient, wanted: Wanted, values: Values): Promise<void> {
  const previewOf = (changes: FileChange[]) => changes.map(({ preview }) => preview).join('\n\n');
  const shown = previewOf(planSetup(client, wanted));
  if (shown === '') return console.log(`${client.label} is set up already. Nothing has to change.`);
  const { approval } = client;
  const note =
    approval && `\n\n${wanted.approve ? approval.effect : `${approval.without} With --approve: ${approval.effect}`}`;
  console.log(shown + (note ?? ''));
  if (values['dry-run']) return;
  if (!values.yes && !(await confirm('\nMake this change? [y/N] '))) {
    throw new Error('Nothing was changed. To make the change without being asked, add --yes.');
  }

  // A client that is running rewrites its file as it likes, so the edit is made to what is there now.
  const changes = planSetup(client, wanted);
  if (previewOf(changes) !== shown) {
    throw new Error('The entry has changed meanwhile, so nothing was done. Run this again.');
  }
  for (const [path, text] of changes.flatMap(({ writes }) => writes)) writeUserFile(path, text);
  console.log(`\nDone. Restart ${client.label} to get the terminals.`);
}

async function confirm(question: string): Promise<boolean> {
  process.stdout.write(question);
  for await (const line of createInterface(process.stdin)) {
    process.stdin.destroy();
    return /^y(es)?$/i.test(line.trim());
  }
  console.log();
  return false;
}
