import { compileRe2, type Pattern } from '../text/pattern';

export type Rule =
  | { kind: 'prefix'; source: string; words: string[] }
  | { kind: 'pattern'; source: string; pattern: Pattern }
  | { kind: 'broken'; source: string; problem: string };

/** Far more rules than anyone keeps, so the cache is emptied only of those that were edited away. */
const MAX_CACHED_RULES = 4096;

const cache = new Map<string, Rule>();

export function compileRule(source: string): Rule {
  let rule = cache.get(source);
  if (!rule) {
    if (cache.size >= MAX_CACHED_RULES) cache.clear();
    rule = parseRule(source);
    cache.set(source, rule);
  }
  return rule;
}

function parseRule(source: string): Rule {
  const broken = (problem: string): Rule => ({ kind: 'broken', source, problem });
  const text = source.trim();

  const [, body, flag] = /^\/(.*)\/(i?)$/s.exec(text) ?? [];
  if (body === '') return broken('The pattern is empty. Write one between the slashes, such as /^git push/.');
  if (body !== undefined) {
    const pattern = compileRe2(body, { ignoreCase: flag === 'i' });
    if (!('problem' in pattern)) return { kind: 'pattern', source, pattern };
    return broken(
      `The pattern is invalid (${pattern.problem}). Use RE2 syntax, which has no lookaround or backreferences.`,
    );
  }

  // A rule that is accepted and then never matches is the worst outcome, so likely slips are refused.
  if (/^\^|^\/\S*[$^*?|\\([]|^\/[^/]*\/[gim]+$/.test(text)) {
    return broken('This looks like a pattern. Write it as /.../, or as /.../i to ignore case.');
  }
  const unquoted = text.replace(/"[^"]*"|'[^']*'/g, '_');
  if (/["']/.test(unquoted)) return broken('A quote is not closed. Close it, or put it inside the other kind.');
  if (/[;&|<>\n]/.test(unquoted)) {
    return broken('A rule is matched against one command, without redirections. Write one rule for each command.');
  }
  if (unquoted.includes('*') && !unquoted.includes(' -')) {
    return broken(
      'A prefix has no wildcards and already covers any further words. Remove the *, or write a /pattern/.',
    );
  }

  const words = (text.match(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g) ?? []).map((word) =>
    word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'),
  );
  if (!words[0]) return broken('The rule is empty. Write a command such as "git status", or remove the rule.');
  return { kind: 'prefix', source, words };
}
