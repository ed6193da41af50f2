import type { Dialect } from '../text/dialect';
import { isWindowsShell, type Word } from './command';
import { riskyOption } from './riskyOptions';
import type { Rule } from './rule';

export type Permission = { decision: 'allow'; rules: string[] } | { decision: 'ask'; why: string };

/** Enough to recognise a command by. The confirmation shows the whole line. */
const MAX_QUOTED_LENGTH = 60;

/** Whether one simple command is covered by an allow rule. */
export function permit(command: Word[], dialect: Dialect, rules: Rule[]): Permission {
  const start = dialect === 'fish' ? command.findIndex(({ text }) => !/^(and|or|not)$/.test(text)) : 0;
  const words = command.slice(start);
  const name = words[0];
  if (name?.becomes !== 'itself') return { decision: 'ask', why: 'The name of its command is not spelt out.' };
  if (/^\w+\+?=/.test(name.text)) return { decision: 'ask', why: 'It sets a variable.' };

  let why: string | undefined;
  for (const rule of rules) {
    if (!covers(rule, words, dialect)) continue;
    why = riskyOption(words, rule.kind === 'prefix' ? rule.words.length : 1, dialect);
    if (!why) return { decision: 'allow', rules: [rule.source] };
  }
  return { decision: 'ask', why: why ?? `No rule allows ${quote(textOf(words))}.` };
}

function covers(rule: Rule, words: Word[], dialect: Dialect): boolean {
  switch (rule.kind) {
    case 'broken':
      return false;
    case 'prefix':
      return rule.words.every((wanted, i) => {
        const word = words[i];
        if (word?.becomes !== 'itself') return false;
        const ignoresCase = i === 0 && isWindowsShell(dialect);
        return ignoresCase ? word.text.toLowerCase() === wanted.toLowerCase() : word.text === wanted;
      });
    case 'pattern':
      // The text would not show what a variable holds, or that `"git status"` is the name of one program.
      if (words.some(({ becomes }) => becomes === 'anything') || words[0]?.text.includes(' ')) return false;
      return rule.pattern.test(textOf(words));
  }
}

function textOf(words: Word[]): string {
  return words.map(({ text }) => text).join(' ');
}

function quote(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text);
}
