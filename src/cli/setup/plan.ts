/** What has to change for a client to have our server and our skill. Planning writes nothing. */
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import skill from '../../../chat/agent-terminals/SKILL.md?raw';
import type { Entry, KnownClient } from '../../clients/catalog';
import { usesToml } from '../../clients/entry';
import { SERVER_NAME } from '../../clients/launch';
import { visible } from '../../text/visible';
import type { Format } from './format';
import { json } from './json';
import { toml } from './toml';
import { readUserFile } from './userFile';

export interface Wanted {
  /** How our program is started. */
  command: string[];
  /** What follows `mcp`. If there is nothing, an entry keeps what it has there. */
  options: string[];
  approve: boolean;
}

export interface FileChange {
  /** For the person, in the manner of a diff. It holds nothing of the file but our own entry. */
  preview: string;
  writes: [path: string, text: string][];
}

interface Edit {
  path: string[];
  before: unknown;
  after: unknown;
}

const BOM = '\ufeff';

export function planSetup(client: KnownClient, wanted: Wanted): FileChange[] {
  return [planEntry(client, wanted), planSkill(client)].filter((change) => change !== undefined);
}

/** The words that the client's entry starts our server with. Empty if it has none. */
export function launchOf(entry: Entry | undefined): string[] {
  return [entry?.command, entry?.args].flat().filter((word) => typeof word === 'string');
}

export function readEntry(client: KnownClient): Entry | undefined {
  return readConfiguration(client).entry;
}

function readConfiguration(client: KnownClient) {
  const file = client.file();
  const format = usesToml(client) ? toml : json;
  const whole = readUserFile(file);
  const bom = whole?.startsWith(BOM) ? BOM : '';
  const text = whole?.slice(bom.length) ?? '';
  const objectAt = (place: string, value: unknown) => {
    if (value === undefined || isObject(value)) return value;
    throw new Error(`${file}: ${place} should hold keys and their values, and does not. Correct it, or remove it.`);
  };
  const content = objectAt('The top level', format.read(file, text))!;
  const section = objectAt(client.section, content[client.section]);
  const entry = objectAt(`${client.section}.${SERVER_NAME}`, section?.[SERVER_NAME]);
  return { file, format, exists: whole !== undefined, bom, text, content, entry };
}

export function planEntry(client: KnownClient, { command, options, approve }: Wanted): FileChange | undefined {
  const { file, format, exists, bom, text, content, entry } = readConfiguration(client);
  const present = launchOf(entry);
  const kept = options.length === 0 && present.includes('mcp') ? present.slice(present.indexOf('mcp') + 1) : options;
  const [program = '', ...args] = [...command, 'mcp', ...kept];
  const launch = client.launch(program, args);
  const approval = approve ? client.approval?.settings : {};

  const place = [client.section, SERVER_NAME];
  const edits = entry
    ? [...overwriting(place, entry, { ...launch, ...approval }), ...completing(place, entry, client.settings)]
    : [{ path: place, before: undefined, after: { ...launch, ...client.settings, ...approval } }];
  if (edits.length === 0) return undefined;

  const edited = applyChecked(format, text, content, edits);
  if (edited === undefined) {
    throw new Error(
      `${file} gives ${client.section} in a form that cannot be added to, such as an inline table. Write each server ` +
        'as a table of its own, or add by hand what this command prints with --print.',
    );
  }
  const lines = edits.flatMap(({ path, before, after }) => [
    ...(before === undefined ? [] : marked('-', format.show(path, before))),
    ...marked('+', format.show(path, after)),
  ]);
  const heading = `${exists ? 'Change' : 'Create'} ${file}, under ${entry ? place.join('.') : client.section}:`;
  return { preview: visible([heading, ...lines].join('\n')), writes: [[file, bom + edited]] };
}

function overwriting(place: string[], entry: Entry, fields: Entry): Edit[] {
  return Object.entries(fields)
    .map(([key, after]) => ({ path: [...place, key], before: entry[key], after }))
    .filter(({ before, after }) => !isDeepStrictEqual(before, after));
}

/** Adds what is missing, and changes no value that the user has chosen. A list of chosen tools is not widened to all. */
function completing(place: string[], entry: Entry, fields: Entry): Edit[] {
  return Object.entries(fields).flatMap(([key, after]): Edit[] => {
    const [path, before] = [[...place, key], entry[key]];
    if (before === undefined) return [{ path, before, after }];
    if (isObject(before) && isObject(after)) return completing(path, before, after);
    if (!Array.isArray(before) || !Array.isArray(after)) return [];
    const missing = (after as unknown[]).filter((item) => item !== '*' && !before.includes(item));
    return missing.length > 0 ? [{ path, before, after: [...(before as unknown[]), ...missing] }] : [];
  });
}

/** Undefined unless the new text reads as the old one with just these edits. */
function applyChecked(format: Format, text: string, content: Entry, edits: Edit[]): string | undefined {
  const withValue = (holder: unknown, [key, ...rest]: string[], value: unknown): unknown =>
    key === undefined
      ? value
      : { ...(holder as Entry), [key]: withValue((holder as Entry | undefined)?.[key], rest, value) };
  try {
    const edited = edits.reduce((result, { path, after }) => format.set(result, path, after), text);
    const expected = edits.reduce<unknown>((result, { path, after }) => withValue(result, path, after), content);
    // The parsers' objects have no prototype, which a copy evens out.
    return isDeepStrictEqual(structuredClone(format.read('', edited)), structuredClone(expected)) ? edited : undefined;
  } catch {
    return undefined;
  }
}

export function planSkill(client: KnownClient): FileChange | undefined {
  const file = join(client.skillsFolder(), SERVER_NAME, 'SKILL.md');
  const present = readUserFile(file);
  if (present?.replaceAll('\r\n', '\n') === skill) return undefined;
  const what = `the skill that says when and how to use the terminals (${skill.split('\n').length - 1} lines)`;
  if (present === undefined) return { preview: visible(`Create ${file}:\n+ ${what}`), writes: [[file, skill]] };
  return {
    preview: visible(`Replace ${file}:\n- another text, which is kept as SKILL.md.old\n+ ${what}`),
    writes: [
      [`${file}.old`, present],
      [file, skill],
    ],
  };
}

function marked(sign: string, text: string): string[] {
  return text.split('\n').map((line) => `${sign} ${line}`);
}

function isObject(value: unknown): value is Entry {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
