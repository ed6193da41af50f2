/** jsonc-parser has `modify`, but that also reformats the lines beside an edit, and moves a comment to another key. */
import { findNodeAtLocation, getNodeValue, parseTree, type Node } from 'jsonc-parser/lib/esm/main.js';
import { parseJson } from '../config';
import { splice, type Format } from './format';

export const json: Format = {
  read: (file, text) => {
    const root = parseJson(file, text);
    return root ? (getNodeValue(root) as unknown) : {};
  },
  set,
  show: (path, value) => `${JSON.stringify(path.at(-1))}: ${spell(value, '  ')}`,
};

function set(text: string, path: string[], value: unknown): string {
  const root = parseTree(text, [], { allowTrailingComma: true, allowEmptyContent: true });
  if (!root) {
    return set(splice(text, text.length, text.length, /(^|[\r\n])$/.test(text) ? '{}\n' : '\n{}\n'), path, value);
  }
  const unit = indentOf(text, root.children?.[0]) || '  ';
  const node = findNodeAtLocation(root, path);
  if (node) return splice(text, node.offset, endOf(node), spell(value, unit, indentOf(text, node.parent)));

  const key = path.at(-1)!;
  const parent = findNodeAtLocation(root, path.slice(0, -1));
  if (!parent) return set(text, path.slice(0, -1), { [key]: value });
  return append(text, parent, unit, (indent) => `${JSON.stringify(key)}: ${spell(value, unit, indent)}`);
}

/** Adds a last property to an object, after any comments and before the space that leads to the closing brace. */
function append(text: string, object: Node, unit: string, property: (indent: string) => string): string {
  const last = object.children?.at(-1);
  const outer = indentOf(text, object);
  const indent = last && indentOf(text, last) !== outer ? indentOf(text, last) : outer + unit;
  const [from, brace] = [last ? endOf(last) : object.offset + 1, endOf(object) - 1];
  const tail = text.slice(from, brace);
  const hasComma = tail.replace(/\/\/.*|\/\*[^]*?\*\//g, '').includes(',');
  const lastBreak = tail.search(/[\r\n]\s*$/);
  const at = lastBreak < 0 ? brace : from + lastBreak;
  const added = splice(
    text,
    at,
    at,
    `\n${indent}${property(indent)}${hasComma ? ',' : ''}${lastBreak < 0 ? `\n${outer}` : ''}`,
  );
  return last && !hasComma ? splice(added, from, from, ',') : added;
}

function spell(value: unknown, unit: string, indent = ''): string {
  if (Array.isArray(value)) return `[${value.map((item) => JSON.stringify(item)).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const inner = indent + unit;
  const rows = Object.entries(value).map(
    ([key, item]) => `${inner}${JSON.stringify(key)}: ${spell(item, unit, inner)}`,
  );
  return `{\n${rows.join(',\n')}\n${indent}}`;
}

/** Of the line that the node starts on. */
function indentOf(text: string, node: Node | undefined): string {
  if (!node) return '';
  const start = Math.max(text.lastIndexOf('\n', node.offset), text.lastIndexOf('\r', node.offset)) + 1;
  return /^[ \t]*/.exec(text.slice(start, node.offset))![0];
}

function endOf({ offset, length }: Node): number {
  return offset + length;
}
