import type { Dialect } from '../text/dialect';
import { permit, type Permission } from './allow';
import { reasonToAsk, type Allowed } from './askRules';
import { literal, type Command } from './command';
import { couldExpandIntoDenied, searchDenied } from './deny';
import { parse } from './grammar';
import { shellDialect } from './launchers';
import { disagreement, hiddenCharacterIn, objectionTo } from './plainLine';
import { compileRule, type Rule } from './rule';
import type { Rules } from './rules';
import { scan, type Scan } from './scanner';

export type Verdict =
  /** `rules` are those that matched: none, for a blank line. */
  | { decision: 'allow'; rules: string[] }
  /** `why` is one short sentence for the person. It may quote the line, so show it as text. */
  | { decision: 'ask'; why: string; mayBeDenied?: boolean }
  /** `command` is the unquoted command that `rule` matched. */
  | { decision: 'deny'; rule: string; command: string };

const NO_RULES = 'No commands are set to run without asking.';

/** Judges a line, or several, that a shell is about to read. */
export async function judgeLine(line: string, dialect: Dialect, rules: Rules): Promise<Verdict> {
  if (!/[^ \r\n]/.test(line)) return { decision: 'allow', rules: [] };
  if (rules.allow.length + rules.deny.length === 0) return ask(NO_RULES);

  const scanned = scan({ text: line, dialect });
  const parsed = dialect === 'cmd' ? undefined : await parse(line, dialect);

  // Deny rules get both readings. That of a line with errors is left out: its pieces are often not commands.
  const scripts = [...scanned.scripts];
  if (parsed?.kind === 'compound' || parsed?.kind === 'plain') {
    scripts.push(...parsed.commands.map((text) => ({ text, dialect })));
  }
  const denial = applyDenyRules({ ...scanned, scripts }, dialect, rules);
  if (denial) return denial;

  const why = objectionTo(line, dialect, scanned) ?? (parsed && disagreement(parsed, scanned, dialect));
  if (why) return ask(why);
  const unquoted = scanned.commands.map(({ words }) => words.map(({ text }) => text).join(' '));
  const commands = [...unquoted, ...(parsed?.kind === 'plain' ? parsed.commands : [])];
  return applyAskRules(await applyAllowRules(scanned.commands, dialect, rules), { line, commands, dialect }, rules);
}

/** Judges a program that is started without a shell, so that every argument is literal. */
export async function judgeProgram(argv: string[], rules: Rules): Promise<Verdict> {
  if (rules.allow.length + rules.deny.length === 0) return ask(NO_RULES);

  const dialect = process.platform === 'win32' ? 'powershell' : 'posix';
  const commands = [{ words: argv.map(literal), input: [] }];
  const denial = applyDenyRules({ commands, scripts: [] }, dialect, rules);
  if (denial) return denial;

  const line = argv.join(' ');
  const why = dialect === 'posix' ? hiddenCharacterIn(line) : objectionTo(line, dialect, { commands, scripts: [] });
  if (why) return ask(why);
  return applyAskRules(await applyAllowRules(commands, dialect, rules), { line, commands: [line], dialect }, rules);
}

/** Why a rule is unusable, and how to fix it. */
export function ruleProblem(rule: string): string | undefined {
  const compiled = compileRule(rule);
  return compiled.kind === 'broken' ? compiled.problem : undefined;
}

/** Undefined when the deny rules certainly do not apply. */
function applyDenyRules(scanned: Scan, dialect: Dialect, rules: Rules): Verdict | undefined {
  if (rules.deny.length === 0) return undefined;
  const deny = rules.deny.map(compileRule);
  const search = searchDenied(scanned, dialect, deny);
  if (search.kind === 'found') return { decision: 'deny', rule: search.rule, command: search.command };

  const broken = deny.find((rule) => rule.kind === 'broken');
  if (broken) return doubt(`The deny rule "${broken.source}" is broken. ${broken.problem}`);
  if (search.kind === 'incomplete') {
    return doubt('It is too long or too deeply nested to check against the deny rules.');
  }
  const near = deny.find((rule) => scanned.commands.some((command) => couldExpandIntoDenied(command, rule, dialect)));
  return near && doubt(`It could expand to "${near.source}", which is denied.`);
}

async function applyAllowRules(commands: Command[], dialect: Dialect, rules: Rules): Promise<Verdict> {
  const allow = rules.allow.map(compileRule);
  const matched = new Set<string>();
  for (const command of commands) {
    const verdict = await permitOrLookInside(command, dialect, allow, rules);
    if (verdict.decision !== 'allow') return verdict;
    for (const rule of verdict.rules) matched.add(rule);
  }
  return { decision: 'allow', rules: [...matched] };
}

function applyAskRules(verdict: Verdict, subject: Omit<Allowed, 'by'>, rules: Rules): Verdict {
  const why = verdict.decision === 'allow' && reasonToAsk(rules.ask ?? [], { ...subject, by: verdict.rules });
  return why ? ask(why) : verdict;
}

/** `bash -c 'git status'` is as good as its script. Each level needs more quoting, which bounds the recursion. */
async function permitOrLookInside({ words }: Command, dialect: Dialect, allow: Rule[], rules: Rules): Promise<Verdict> {
  const permission = permit(words, dialect, allow);
  if (permission.decision === 'allow' || words.length !== 3) return permission;
  const [name = '', option, script = ''] = words.map(({ text }) => text);
  const shell = shellDialect(name);
  const isPlainCall = option === '-c' && /^[^-+]/.test(script) && words.every(({ becomes }) => becomes === 'itself');
  return shell && shell !== 'cmd' && isPlainCall ? judgeLine(script, shell, rules) : permission;
}

/** The deny rules could be neither applied nor ruled out. */
function doubt(why: string): Verdict {
  return { decision: 'ask', why, mayBeDenied: true };
}

function ask(why: string): Permission {
  return { decision: 'ask', why };
}
