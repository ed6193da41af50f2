/** The allow rules to offer with a question, so that the same command need not be asked about again. */
import type { Dialect } from '../text/dialect';
import { permit } from './allow';
import { literal, type Command } from './command';
import { judgeLine, judgeProgram, type Verdict } from './judge';
import { compileRule } from './rule';
import type { Rules } from './rules';
import { scan } from './scanner';

/** More rules than this, or longer ones, would be accepted unread. */
const MAX_RULES = 3;
const MAX_COMMAND_LENGTH = 100;

/** Everyday tasks that are run again with other arguments. Their rule is the prefix that matches here. */
const ROUTINE = new RegExp(
  `^(?:${[
    'cd',
    '(?:npm|pnpm|yarn|bun) (?:test|start|run \\w[\\w:.-]*)',
    '(?:cargo|go|dotnet|swift) (?:build|test|check|clippy|vet|fmt)',
    'git (?:add|commit)',
    '(?:python3? -m |uv run )?(?:pytest|unittest|mypy)',
    '(?:npx )?(?:tsc|eslint|vitest|jest)',
  ].join('|')})(?= |$)`,
);

/** Empty if no few rules would let the line run. */
export function rulesForLine(line: string, dialect: Dialect, rules: Rules): Promise<string[]> {
  if (line.length > MAX_RULES * MAX_COMMAND_LENGTH) return Promise.resolve([]);
  return suggest(scan({ text: line, dialect }).commands, dialect, rules, (more) => judgeLine(line, dialect, more));
}

export function rulesForProgram(argv: string[], rules: Rules): Promise<string[]> {
  return suggest([{ words: argv.map(literal), input: [] }], 'posix', rules, (more) => judgeProgram(argv, more));
}

async function suggest(
  commands: Command[],
  dialect: Dialect,
  rules: Rules,
  judge: (rules: Rules) => Promise<Verdict>,
): Promise<string[]> {
  const present = rules.allow.map(compileRule);
  const missing = commands.filter(({ words }) => permit(words, dialect, present).decision !== 'allow');
  const added = [...new Set(missing.map(ruleFor))];
  if (added.length > MAX_RULES || !added.every((rule) => rule !== undefined)) return [];
  const { decision } = await judge({ ...rules, allow: [...rules.allow, ...added] });
  return decision === 'allow' ? added : [];
}

/** Any other command gets a rule for exactly its words, since the prefix `rm -r build` also covers `rm -r build ~`. */
function ruleFor({ words }: Command): string | undefined {
  const text = words.map((word) => word.text).join(' ');
  const routine = ROUTINE.exec(text)?.[0];
  if (routine) return routine;
  // A pattern sees the words joined by spaces, so it cannot tell `rm "a b"` from `rm a b`.
  if (text.length > MAX_COMMAND_LENGTH || words.some((word) => !/^\S+$/.test(word.text))) return undefined;
  return `/^${text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}$/`;
}
