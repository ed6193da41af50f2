import { isDeepStrictEqual } from 'node:util';
import { getStaticTOMLValue, parseTOML, type ParseError } from 'toml-eslint-parser';
import type { Entry } from '../../clients/catalog';
import { tomlTable, tomlValue } from '../../clients/entry';
import { splice, type Format } from './format';

/** A path is that of our table, or of one of its keys. */
const TABLE_DEPTH = 2;

export const toml: Format = {
  read(file, text) {
    try {
      return getStaticTOMLValue(parseTOML(text));
    } catch (cause) {
      const { lineNumber, column, message } = cause as ParseError;
      throw new Error(`${file}:${lineNumber}:${column + 1}: This is not TOML (${message}). Correct it.`, { cause });
    }
  },

  set(text, path, value) {
    const [name, key] = [path.slice(0, TABLE_DEPTH), path[TABLE_DEPTH]];
    const table = parseTOML(text).body[0].body.find(
      (node) => node.type === 'TOMLTable' && isDeepStrictEqual(node.resolvedKey, name),
    );
    if (table?.type !== 'TOMLTable' || key === undefined) {
      const gap = text === '' ? '' : /[\r\n]$/.test(text) ? '\n' : '\n\n';
      const entry = key === undefined ? (value as Entry) : { [key]: value };
      return splice(text, text.length, text.length, gap + tomlTable(name, entry));
    }
    const existing = table.body.find((pair) => isDeepStrictEqual(getStaticTOMLValue(pair.key), [key]));
    if (existing) return splice(text, ...existing.value.range, tomlValue(value));
    const end = table.range[1] + text.slice(table.range[1]).search(/[\r\n]|$/);
    return splice(text, end, end, `\n${key} = ${tomlValue(value)}`);
  },

  show: (path, value) =>
    path.length === TABLE_DEPTH ? tomlTable(path, value as Entry).trimEnd() : `${path.at(-1)} = ${tomlValue(value)}`,
};
