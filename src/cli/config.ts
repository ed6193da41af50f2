import { readFileSync } from 'node:fs';
// The package's main entry is UMD, whose inner requires a bundler cannot follow.
import {
  findNodeAtLocation,
  getNodeValue,
  parseTree,
  printParseErrorCode,
  type Node,
  type ParseError,
} from 'jsonc-parser/lib/esm/main.js';
import type * as z from 'zod';

interface Problem {
  offset: number;
  message: string;
}

/** Enough to fix a file in one go, without burying the first problem. */
const MAX_PROBLEMS = 10;

const SYNTAX_ADVICE: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  PropertyNameExpected: 'A key is missing. Write one in double quotes, or remove the extra comma.',
  ValueExpected: 'A value is missing. Write one, or remove the extra comma.',
  ColonExpected: 'A colon is missing. Add one after the key.',
  CommaExpected: 'A comma is missing. Add one before this.',
  CloseBraceExpected: 'An object is not closed. Add }.',
  CloseBracketExpected: 'A list is not closed. Add ].',
  EndOfFileExpected: 'There is text after the end of the settings. Put everything inside one pair of braces.',
  UnexpectedEndOfComment: 'A comment is not closed. Add */.',
  UnexpectedEndOfString: 'A string is not closed. Add a straight double quote (") before the end of the line.',
  InvalidEscapeCharacter: 'This string has an unknown escape. Write each backslash twice (\\\\).',
  InvalidUnicode: 'This string has \\u without four hex digits. Write each backslash twice (\\\\).',
  InvalidCharacter: 'This string has a control character. Remove it, or write a tab as \\t.',
};

const READ_ADVICE: Record<string, string> = {
  ENOENT: 'There is no such file. Check the path, or create the file.',
  EISDIR: 'This is a folder. Give the path of a file.',
  EACCES: 'The file may not be read. Check its permissions.',
};

/**
 * Reads JSON, with comments and trailing commas, from UTF-8 or UTF-16.
 * Throws an error with one `file:line:column: cause and fix` line for each problem.
 */
export function readConfig<Schema extends z.ZodObject>(path: string, schema: Schema): z.output<Schema> {
  const { text, isComplete } = decode(readBytes(path));
  const fail = (problems: Problem[]) => failure(path, text, problems);
  if (!isComplete) {
    throw fail([{ offset: text.length, message: 'This is not valid UTF-8 or UTF-16. Save the file as UTF-8.' }]);
  }
  const root = parseJson(path, text);
  if (!root) throw fail([{ offset: 0, message: 'The file is empty. Write {} for no settings.' }]);

  const value: unknown = getNodeValue(root);
  const result = schema.safeParse(value);
  if (!result.success) throw fail(result.error.issues.flatMap((issue) => schemaProblems(issue, root, schema)));
  return result.data;
}

/** Undefined for a text that holds no value. Throws as `readConfig` does, also for a key that is given twice. */
export function parseJson(path: string, text: string): Node | undefined {
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  // Later syntax errors are mostly echoes of the first.
  if (errors[0]) throw failure(path, text, [syntaxProblem(text, errors[0])]);
  const duplicates = root ? duplicateKeys(root, text) : [];
  if (duplicates.length > 0) throw failure(path, text, duplicates);
  return root;
}

function failure(path: string, text: string, problems: Problem[]): Error {
  const first = problems.sort((a, b) => a.offset - b.offset).slice(0, MAX_PROBLEMS);
  return new Error(first.map(({ offset, message }) => `${path}:${place(text, offset)}: ${message}`).join('\n'));
}

function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    throw new Error(`${path}: ${READ_ADVICE[code] ?? `The file cannot be read (${message}).`}`, { cause });
  }
}

/** The text, up to the first invalid byte if there is one. */
function decode(bytes: Buffer): { text: string; isComplete: boolean } {
  const encoding = detectEncoding(bytes);
  let text = '';
  let isComplete = true;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    isComplete = false;
    const decoder = new TextDecoder(encoding, { fatal: true });
    try {
      for (const byte of bytes) text += decoder.decode(Uint8Array.of(byte), { stream: true });
    } catch {
      // The text now ends where the invalid bytes begin.
    }
  }
  // UTF-32 decodes as UTF-16, into NULs.
  const nul = text.indexOf('\0');
  return nul < 0 ? { text, isComplete } : { text: text.slice(0, nul), isComplete: false };
}

/** JSON starts with an ASCII character, so without a byte-order mark a zero byte gives UTF-16 away. */
function detectEncoding([first, second]: Buffer): string {
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  return 'utf-8';
}

function place(text: string, offset: number): string {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return `${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}`;
}

function syntaxProblem(text: string, { error, offset, length }: ParseError): Problem {
  const advice = SYNTAX_ADVICE[printParseErrorCode(error)];
  if (advice) return { offset, message: advice };

  const token = text.slice(offset, offset + length);
  const invisible = /[\p{C}\p{Z}]/u.exec(token);
  if (/^[‘-‟«»]/.test(token)) return { offset, message: 'This is a curly quote. Use straight double quotes (").' };
  if (token.startsWith("'")) return { offset, message: 'This is a single quote. Use double quotes (").' };
  if (token.startsWith('#')) return { offset, message: 'This is not a JSON comment. Start it with //.' };
  if (token.startsWith('```')) return { offset, message: 'This is a Markdown fence. Remove the lines with ```.' };
  if (invisible) {
    const code = invisible[0].codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0');
    return { offset: offset + invisible.index, message: `There is an invisible character (U+${code}). Remove it.` };
  }
  return { offset, message: `${token} is not JSON. Put keys and text in double quotes.` };
}

function keysOf(node: Node | undefined): { name: string; offset: number }[] {
  const properties = node?.type === 'object' ? (node.children ?? []) : [];
  return properties.map(({ children, offset }) => ({ name: String(children?.[0]?.value), offset }));
}

function duplicateKeys(node: Node, text: string): Problem[] {
  const seen = new Map<string, number>();
  const problems: Problem[] = [];
  for (const { name, offset } of keysOf(node)) {
    const earlier = seen.get(name);
    if (earlier === undefined) seen.set(name, offset);
    else problems.push({ offset, message: `The key "${name}" is also at ${place(text, earlier)}. Merge the two.` });
  }
  return [...problems, ...(node.children ?? []).flatMap((child) => duplicateKeys(child, text))];
}

function unknownKey({ name, offset }: { name: string; offset: number }, known: string[] | undefined): Problem {
  const fix = known ? `use one of: ${known.join(', ')}` : 'correct its spelling';
  return { offset, message: `The key "${name}" is unknown. Remove it, or ${fix}.` };
}

function schemaProblems(issue: z.core.$ZodIssue, root: Node, schema: z.ZodObject): Problem[] {
  const path = issue.path.filter((step) => typeof step !== 'symbol');
  const node = findNodeAtLocation(root, path);
  if (issue.code === 'unrecognized_keys') {
    const known = node === root ? Object.keys(schema.shape) : undefined;
    return keysOf(node).flatMap((key) => (issue.keys.includes(key.name) ? [unknownKey(key, known)] : []));
  }

  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`));
  const name = steps.join('').replace(/^\./, '') || 'The top level';
  const { offset } = node ?? findNodeAtLocation(root, path.slice(0, -1)) ?? root;
  if (issue.code !== 'invalid_type') return [{ offset, message: `${name}: ${issue.message}` }];
  const wanted = describeType(issue.expected);
  const cause = node ? `is ${describeType(node.type)}` : 'is missing';
  return [{ offset, message: `${name} ${cause}. Write ${wanted}.` }];
}

function describeType(type: string): string {
  const names: Record<string, string> = {
    array: 'a list in [ ]',
    object: 'an object in { }',
    record: 'an object in { }',
    string: 'text in double quotes',
    boolean: 'true or false',
    int: 'a whole number',
    null: 'null',
  };
  return names[type] ?? `a ${type}`;
}
