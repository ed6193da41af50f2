/** A tool's input schema as the options of a command, and their values as its input. */
import { kebabCase, UsageError, type Option, type Values } from '../command';
import type { Field } from '../tools.built';

type Fields = Record<string, Field>;

/** For the fields whose names are enough for a model, and not for a reader of `--help`. */
const HELP: Record<string, string> = {
  timeoutMs: 'How long to wait. The program is not stopped',
  maxBytes: 'The most to print',
  cwd: 'The directory to run in',
  pty: 'On by default. --no-pty gives plain pipes, where C-d closes the input',
  submit: 'Press Enter after it, unless --no-submit is given',
  profile: 'A launcher from the settings',
};

const PLACEHOLDERS = { string: 'TEXT', integer: 'N', number: 'N', array: 'TEXT', object: 'NAME=VALUE' };

export function optionsFor(fields: Fields): Record<string, Option> {
  return Object.fromEntries(
    Object.entries(fields).map(([name, { type, description, enum: choices }]) => {
      const multiple = type === 'array' || type === 'object';
      const help = [
        HELP[name] ?? description,
        choices && `One of ${choices.join(', ')}`,
        multiple && 'May be repeated',
      ];
      const value = type === 'boolean' ? undefined : PLACEHOLDERS[type];
      return [kebabCase(name), { value, multiple, help: help.map((part) => (part ? `${part}. ` : '')).join('') }];
    }),
  );
}

/** Only turns text into each field's type. The host checks the rest, as it does for any caller. */
export function inputFrom(fields: Fields, values: Values): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(fields).flatMap(([name, { type }]): [string, unknown][] => {
      const flag = kebabCase(name);
      const given = values[flag];
      if (given === undefined) return [];
      if (type === 'integer' || type === 'number') return [[name, toNumber(`--${flag}`, given as string)]];
      return [[name, type === 'object' ? toRecord(flag, given as string[]) : given]];
    }),
  );
}

export function toNumber(what: string, text: string): number {
  if (!/^-?\d+(\.\d+)?$/.test(text)) throw new UsageError(`${what} takes a number, not "${text}".`);
  return Number(text);
}

function toRecord(flag: string, pairs: string[]): Record<string, string> {
  return Object.fromEntries(
    pairs.map((pair) => {
      const at = pair.indexOf('=');
      if (at < 1) throw new UsageError(`--${flag} takes NAME=VALUE, not "${pair}".`);
      return [pair.slice(0, at), pair.slice(at + 1)];
    }),
  );
}
