/** The tools as commands. Their options, titles and descriptions come from the tools' definitions. */
import { writeFileSync } from 'node:fs';
import { withAdvice } from '../advice';
import type { Command, Option, Values } from '../command';
import { ENGINE_OPTIONS, readEngineConfig, type EngineValues } from '../engineOptions';
import { checkSockets } from '../hosts';
import { callingAgent } from '../shell/agent';
import { hostForDirectory, hostOf } from '../shell/chooseHost';
import { LastDirectory } from '../shell/directory';
import { endlessWait } from '../shell/endlessWait';
import { EXIT_STATUS_HELP, exitStatusOf, REFUSED } from '../shell/exitStatus';
import { inputFrom, optionsFor, toNumber } from '../shell/flags';
import TOOLS from '../tools.built';
import type { Outcome } from '../../tools/dispatch';

type Input = Record<string, unknown>;

interface Form {
  operands: string;
  /** The fields that `toInput` supplies. The others become options. */
  fields: string[];
  toInput(operands: string[], values: Values): Input;
  /** Options that stand for such a field. */
  options?: Record<string, Option>;
  /** Whether its exit status is that of the call alone, whatever state the terminal is in. */
  plainStatus?: boolean;
  details?: string;
}

const ON_ONE: Form = { operands: 'ID', fields: ['id'], toInput: ([id]) => ({ id }), plainStatus: true };

const FORMS = {
  run: { operands: 'COMMAND', fields: ['command'], toInput: ([command]) => ({ command }) },
  spawn: {
    operands: '[COMMAND] [ARG...]',
    fields: ['command'],
    toInput: ([command, ...args]) => ({ command, ...(args.length > 0 && { args }) }),
    details: 'Put -- before a program that has options: spawn -- python3 -q',
  },
  write: { operands: 'ID TEXT', fields: ['id', 'text'], toInput: ([id, text]) => ({ id, text }) },
  keys: { operands: 'ID KEY...', fields: ['id', 'keys'], toInput: ([id, ...keys]) => ({ id, keys }) },
  poll: {
    operands: 'ID...',
    fields: ['id', 'ids'],
    toInput: (ids) => (ids.length > 1 ? { ids } : { id: ids[0] }),
    details: 'Without --timeout-ms this command waits for as long as it takes, so it suits a background task.',
  },
  read: ON_ONE,
  screen: {
    ...ON_ONE,
    fields: ['id', 'image'],
    options: { image: { value: 'FILE', help: 'Also save a picture of it, as a PNG.' } },
    toInput: ([id], { image }) => ({ id, image: image === undefined ? undefined : true }),
  },
  kill: ON_ONE,
  connect: {
    operands: '[PROTOCOL] [ADDRESS] [NUMBER]',
    fields: [],
    toInput([protocol, address, text]) {
      const number = text === undefined ? undefined : toNumber('NUMBER', text);
      return protocol === 'serial'
        ? { protocol, path: address, baudRate: number }
        : { protocol, host: address, port: number };
    },
    details: 'As in: connect telnet router 23, or connect serial /dev/ttyUSB0 9600',
  },
} satisfies Record<string, Form>;

const OWN_OPTIONS = {
  json: { help: "Print the result's object." },
  agent: { value: 'NAME', help: 'Have shells and unread output of your own. Also AGENT_TERMINALS_AGENT.' },
  ...ENGINE_OPTIONS,
};

type OwnValues = EngineValues & { json?: boolean; agent?: string };

export function toolCommand(name: keyof typeof FORMS): Command {
  const form: Form = FORMS[name];
  const tool = TOOLS.find((candidate) => candidate.name === `pty_${name}`)!;
  const fields = Object.fromEntries(
    Object.entries(tool.inputSchema.properties)
      .filter(([field]) => !form.fields.includes(field))
      .map(([field, schema]) => [
        field,
        { ...schema, description: schema.description && asCommands(schema.description) },
      ]),
  );
  return {
    operands: form.operands,
    summary: `${tool.title}.`,
    details: [asCommands(tool.description), form.details, !form.plainStatus && EXIT_STATUS_HELP]
      .filter(Boolean)
      .join('\n'),
    options: { ...optionsFor(fields), ...form.options, ...OWN_OPTIONS },
    failureStatus: REFUSED,

    async run(values: Values & OwnValues, operands) {
      const given = Object.entries(form.toInput(operands, values)).filter(([, value]) => value !== undefined);
      try {
        const { result, text } = await call(
          tool.name,
          { ...inputFrom(fields, values), ...Object.fromEntries(given) },
          values,
        );
        if (typeof result.image === 'string') result.image = savePicture(values.image as string, result.image);
        // Below the status line is what a program printed, which must stay as it is.
        console.log(values.json ? JSON.stringify(result) : text.replace(/.*/, asCommands));
        return form.plainStatus ? 0 : exitStatusOf(result);
      } catch (cause) {
        const error = cause as Error;
        error.message = asCommands(error.message);
        if (values.json) console.log(JSON.stringify({ error: error.message }));
        throw error;
      }
    },
  };
}

async function call(tool: string, input: Input, values: OwnValues): Promise<Outcome> {
  const config = await readEngineConfig(values);
  const agent = callingAgent(values.agent);
  const id = (input.id ?? (input.ids as string[] | undefined)?.[0]) as string | undefined;
  const standalone = values.standalone ?? false;
  await checkSockets();
  const { record, engine } = await (id === undefined
    ? hostForDirectory(config, standalone)
    : hostOf(id, config, standalone));
  const send = (fields: object, signal = new AbortController().signal) => engine.call(agent, tool, fields, signal);
  try {
    const directory = tool === 'pty_run' && id === undefined ? new LastDirectory(record, agent) : undefined;
    if (directory?.hasChanged) input.cwd ??= process.cwd();
    const outcome = await (tool === 'pty_poll' && input.timeoutMs === undefined
      ? endlessWait(send, input)
      : send(input));
    directory?.update();
    return withAdvice(outcome, engine.hasWindow);
  } finally {
    await engine.close();
  }
}

/** Returns the path, which takes the picture's place in the result. */
function savePicture(path: string, png: string): string {
  try {
    writeFileSync(path, png, 'base64');
    return path;
  } catch (error) {
    throw new Error(`The picture could not be saved (${(error as Error).message}). Give --image another path.`, {
      cause: error,
    });
  }
}

/** Text for a model names the tools, which here are commands. */
function asCommands(text: string): string {
  return text.replace(/\bpty_([a-z]+)\b/g, (name, command: string) =>
    TOOLS.some((tool) => tool.name === name) ? `agent-terminals ${command}` : name,
  );
}
