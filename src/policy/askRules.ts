import { createContext, Script } from 'node:vm';
import type { Dialect } from '../text/dialect';
import { isWindowsShell } from './command';
import type { AskRule } from './rules';

/** These are JavaScript patterns, which can backtrack without end, and a workspace can supply one. */
const MATCH_TIMEOUT_MS = 250;

let matcher: { script: Script; context: { search?: () => unknown } } | undefined;

/** What the allow rules would let run. */
export interface Allowed {
  line: string;
  /** Each of its commands, both as written and unquoted. */
  commands: string[];
  dialect: Dialect;
  /** The allow rules that matched. */
  by: string[];
}

/** Why the person must be asked all the same, if one of these rules says so. */
export function reasonToAsk(rules: AskRule[], { line, commands, dialect, by }: Allowed): string | undefined {
  const isNamed = (program: string) => by.some((rule) => rule.replace(/^\/\^|\$\/$/g, '').split(' ')[0] === program);
  const applicable = rules.filter(({ unlessNamed }) => unlessNamed === undefined || !isNamed(unlessNamed));
  if (applicable.length === 0) return undefined;

  let current: AskRule | undefined;
  const matches = (rule: AskRule) => {
    current = rule;
    const flags = isWindowsShell(dialect) && !rule.flags.includes('i') ? `${rule.flags}i` : rule.flags;
    const pattern = new RegExp(rule.pattern, flags);
    return (rule.wholeLine ? [line] : commands).some((text) => pattern.test(text));
  };
  try {
    return withTimeout(() => applicable.find(matches))?.why;
  } catch {
    return current?.why ?? 'It could not be checked against the settings in time.';
  }
}

/** Only a script's timeout can stop a regular expression that is running. */
function withTimeout<T>(search: () => T): T {
  matcher ??= { script: new Script('search()'), context: createContext({}) };
  matcher.context.search = search;
  return matcher.script.runInContext(matcher.context, { timeout: MATCH_TIMEOUT_MS }) as T;
}
