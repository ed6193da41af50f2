/** What a command of the CLI is, and how its arguments are read. */
import { parseArgs } from 'node:util';

export interface Option {
  /** What `--help` calls its value, such as FILE. An option without one is a switch. */
  value?: string;
  /** Makes the value optional. The next argument is taken for it only if it matches, and without one it is empty. */
  valueIf?: RegExp;
  /** A letter that stands for it. */
  short?: string;
  /** Whether it may be given several times. */
  multiple?: boolean;
  help: string;
}

export type Values = Record<string, string | string[] | boolean | undefined>;

export interface Command<Given = Values> {
  /** As in `ID [KEY...]`. Brackets and dots say how many there may be. */
  operands: string;
  /** One line, for the list of commands. */
  summary: string;
  /** For its own `--help`. */
  details?: string;
  options: Record<string, Option>;
  /** The exit status for any failure, where the usual 1 and 2 mean something else. */
  failureStatus?: number;
  /** Gives the exit status, or nothing for 0. */
  run(values: Given, operands: string[]): Promise<number | void> | number | void;
}

export class UsageError extends Error {}

export class UnknownOption extends UsageError {
  constructor(
    readonly option: string,
    spelling: string,
  ) {
    super(`Unknown option '${spelling}'. If it is meant as text, put -- before it.`);
  }
}

export function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** A switch is also taken as `--no-NAME` and `--NAME=false`, and any option in the camel case of a tool's input. */
export function parseArguments({ options }: Command, given: string[]): { values: Values; operands: string[] } {
  const args = inLongForm(options, given);
  const withValues = Object.keys(options).filter((name) => options[name]!.value !== undefined);
  const camelCase = (name: string) => name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  const { tokens, positionals } = parseArgs({
    args,
    options: Object.fromEntries(
      [...withValues, ...withValues.map(camelCase)].map((name) => [name, { type: 'string' }]),
    ),
    // Strict parsing would refuse a value that starts with a dash, as in `--offset -20`.
    strict: false,
    tokens: true,
  });

  const values: Values = {};
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const spelt = { '-h': 'help', '-v': 'version', '-V': 'version' }[args[token.index]!] ?? kebabCase(token.name);
    if (spelt === 'help' || spelt === 'version') return { values: { [spelt]: true }, operands: [] };
    const name = Object.hasOwn(options, spelt) ? spelt : spelt.replace(/^no-/, '');
    const option = Object.hasOwn(options, name) ? options[name] : undefined;
    if (!option || (name !== spelt && option.value !== undefined)) {
      throw new UnknownOption(spelt, args[token.index]!.split('=')[0]!);
    }
    const { value } = token;
    if (option.value === undefined) {
      if (value !== undefined && value !== 'true' && value !== 'false') {
        throw new UsageError(`--${name} is a switch. Write --${name} or --no-${name}.`);
      }
      values[name] = (value !== 'false') === (name === spelt);
    } else if (value === undefined) throw new UsageError(`--${name} needs a value: --${name} ${option.value}.`);
    else values[name] = option.multiple ? [...((values[name] as string[] | undefined) ?? []), value] : value;
  }
  return { values, operands: positionals };
}

/** Spells out short options, and gives an empty value to one whose value is optional and missing. */
function inLongForm(options: Command['options'], args: string[]): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  return args.map((arg, index) => {
    const found = Object.entries(options).find(
      ([name, { short }]) => arg === `--${name}` || (short && arg === `-${short}`),
    );
    if (!found || index > end) return arg;
    const [name, { valueIf }] = found;
    return valueIf && !valueIf.test(args[index + 1] ?? '') ? `--${name}=` : `--${name}`;
  });
}

export function checkOperands(name: string, command: Command, operands: string[]): void {
  const places = command.operands.split(' ').filter(Boolean);
  const missing = places.filter((place) => !place.startsWith('['))[operands.length];
  if (missing === 'ID' || missing === 'ID...') {
    throw new UsageError(`${name} needs the id of a terminal, which list shows.`);
  }
  if (missing) throw new UsageError(`${name} needs ${missing}, as in: ${name} ${command.operands}.`);
  if (operands.length > places.length && !command.operands.includes('...')) {
    const quoting = /(COMMAND|TEXT)$/.test(command.operands)
      ? ` Put all of ${places.at(-1)} in one pair of quotes.`
      : '';
    throw new UsageError(`Unexpected argument "${operands[places.length]}".${quoting}`);
  }
}
