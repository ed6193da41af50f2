import type { Dialect } from '../text/dialect';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import type * as TreeSitter from '@vscode/tree-sitter-wasm';

export type Parse =
  /** `plain`: only simple commands, in lists and pipelines. `commands` holds the source of each. */
  { kind: 'plain' | 'compound' | 'invalid'; commands: string[] } | { kind: 'skipped'; why: string };

type Grammar = 'bash' | 'powershell';

/** Parsing blocks the process, and some errors cost the square of the length. Longer lines deserve a look anyway. */
const MAX_LENGTH = 8192;

/** An unfinished pipeline of 16,000 commands takes the bash grammar seconds, and then all of its memory. */
const MAX_PIPES = 256;

/** A command's source includes those nested in it, so listing them all would cost the square of the nesting. */
const MAX_LISTED_LENGTH = 4 * MAX_LENGTH;

const PLAIN_BASH_NODES = new Set(
  `program list pipeline redirected_statement file_redirect file_descriptor command command_name comment word number
   concatenation string string_content raw_string simple_expansion expansion variable_name special_variable_name
   brace_expression`.split(/\s+/),
);

/** PowerShell's tree wraps every value in a dozen kinds of expression, so here the list is of what is not plain. */
const COMPOUND_POWERSHELL_NODE = /_statement$|script_block|sub_expression|parenthesized|assignment|invokation/;

interface Runtime {
  library: typeof TreeSitter;
  folder: string;
  parsers: Partial<Record<Grammar, Promise<TreeSitter.Parser>>>;
}

let runtime: Promise<Runtime> | undefined;

/** What tree-sitter finds in a line. fish borrows the bash grammar. */
export async function parse(line: string, dialect: Exclude<Dialect, 'cmd'>): Promise<Parse> {
  if (line.length > MAX_LENGTH || line.split('|').length > MAX_PIPES) {
    return { kind: 'skipped', why: 'It is too long to check.' };
  }
  const grammar = dialect === 'powershell' ? 'powershell' : 'bash';
  try {
    const loaded = await (runtime ??= loadRuntime());
    const parser = await (loaded.parsers[grammar] ??= loadParser(loaded, grammar));
    const tree = parser.parse(`${grammar === 'powershell' ? maskLongOptions(line) : line}\n`);
    if (!tree) return { kind: 'invalid', commands: [] };
    try {
      return describe(tree, line, grammar);
    } finally {
      tree.delete();
    }
  } catch (error) {
    // After a trap the WebAssembly instance is unusable, so the next line gets a new one.
    runtime = undefined;
    return { kind: 'skipped', why: `The shell parser failed (${(error as Error).message.split('\n')[0]}).` };
  }
}

async function loadRuntime(): Promise<Runtime> {
  // V8's optimiser spends 2 GB (Node 24) or ten seconds (Node 20) on the grammars' huge lexers, and parsing is no
  // faster for it. The flags hold for the whole process, so this module does not belong in the extension host.
  setFlagsFromString('--no-wasm-dynamic-tiering');
  setFlagsFromString('--no-wasm-tier-up');
  const entry = require.resolve('@vscode/tree-sitter-wasm');
  const load = createRequire(entry);
  // The module keeps its instance for good, so a new instance takes a new copy of the module.
  delete load.cache[entry];
  const library = load(entry) as typeof TreeSitter;
  const folder = dirname(entry);
  await library.Parser.init({ locateFile: (file) => join(folder, file) });
  return { library, folder, parsers: {} };
}

async function loadParser({ library, folder, parsers }: Runtime, grammar: Grammar): Promise<TreeSitter.Parser> {
  // Grammars are linked into one table of symbols, so they load one after the other.
  await Promise.all(Object.values(parsers));
  const language = await library.Language.load(join(folder, `tree-sitter-${grammar}.wasm`));
  return new library.Parser().setLanguage(language);
}

/** The PowerShell grammar rejects `--` and `--format=%h`, which PowerShell passes on as ordinary words. */
function maskLongOptions(line: string): string {
  return line.replace(/(?<= )--[\w=%:.-]*/g, (option) => 'x'.repeat(option.length));
}

function describe(tree: TreeSitter.Tree, line: string, grammar: Grammar): Parse {
  const commands: string[] = [];
  let listedLength = 0;
  let isPlain = true;
  const cursor = tree.walk();
  try {
    do {
      if (!cursor.nodeIsNamed) continue;
      const type = cursor.nodeType;
      if (type === 'command') {
        listedLength += cursor.endIndex - cursor.startIndex;
        if (listedLength > MAX_LISTED_LENGTH) return { kind: 'compound', commands };
        commands.push(line.slice(cursor.startIndex, cursor.endIndex));
      }
      isPlain &&=
        grammar === 'bash'
          ? PLAIN_BASH_NODES.has(type)
          : type === 'empty_statement' || !COMPOUND_POWERSHELL_NODE.test(type);
    } while (advance(cursor));
  } finally {
    cursor.delete();
  }
  return { kind: tree.rootNode.hasError ? 'invalid' : isPlain ? 'plain' : 'compound', commands };
}

function advance(cursor: TreeSitter.TreeCursor): boolean {
  if (cursor.gotoFirstChild()) return true;
  while (!cursor.gotoNextSibling()) {
    if (!cursor.gotoParent()) return false;
  }
  return true;
}
