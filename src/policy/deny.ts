import type { Dialect } from '../text/dialect';
import { isWindowsShell, programName, type Command, type Script } from './command';
import { launches } from './launchers';
import type { Rule } from './rule';
import { scan, type Scan } from './scanner';

export type DenySearch =
  | { kind: 'found'; rule: string; command: string }
  | { kind: 'clear' }
  /** The search ran out of effort before it had seen everything. */
  | { kind: 'incomplete' };

/**
 * Characters that a search may read again inside wrappers and nested scripts. Each layer of `eval eval eval ...`
 * rereads the rest, which would otherwise cost the square of the length. This covers a megabyte in `sh -c`.
 */
const MAX_REREAD = 3_000_000;

/** `-rf` is a cluster of short options. Longer words, like find's `-delete`, are more likely one option. */
const SHORT_OPTIONS = /^-[A-Za-z]{1,3}$/;

/** Built-in names for one command in PowerShell and cmd. */
const WINDOWS_SYNONYMS = [
  'remove-item ri rm rmdir rd del erase',
  'move-item mi mv move',
  'copy-item cpi cp copy',
  'rename-item rni ren rename',
  'new-item ni',
  'get-content gc cat type',
  'stop-process spps kill',
  'start-process saps start',
  'invoke-expression iex',
  'invoke-webrequest iwr',
  'invoke-restmethod irm',
].map((group) => group.split(' '));

const WINDOWS_NAMES = new Map(WINDOWS_SYNONYMS.flatMap((group) => group.map((name) => [name, group[0]] as const)));

/** Looks for a denied command among these, and in whatever they go on to run. */
export function searchDenied(outermost: Scan, dialect: Dialect, rules: Rule[]): DenySearch {
  let isComplete = true;
  let budget = MAX_REREAD;
  const affords = (length: number) => (budget -= length) >= 0;
  const nested: Script[] = [];

  const search = ({ commands, scripts, isCutShort }: Scan, dialect: Dialect): DenySearch | undefined => {
    if (isCutShort) isComplete = false;
    for (const script of scripts) if (affords(script.text.length)) nested.push(script);
    for (const command of commands) {
      const pending = [command.words.map(({ text }) => text)];
      for (const argv of pending) {
        const rule = rules.find((rule) => denies(rule, argv, dialect));
        if (rule) return { kind: 'found', rule: rule.source, command: argv.join(' ') };
        for (const launch of budget < 0 ? [] : launches(argv, command, dialect)) {
          if (!Array.isArray(launch)) {
            if (affords(launch.text.length)) nested.push(launch);
          } else if (launch.length > 0 && affords(launch.reduce((sum, word) => sum + word.length + 1, 0))) {
            pending.push(launch);
          }
        }
      }
    }
    return undefined;
  };

  let found = search(outermost, dialect);
  // The list grows as it is walked, which takes the place of recursion.
  for (const script of nested) {
    if (found) break;
    found = search(scan(script), script.dialect);
  }
  return found ?? { kind: isComplete && budget >= 0 ? 'clear' : 'incomplete' };
}

/** Whether a variable or a glob could turn this command into one that the rule denies: `npm $verb`. */
export function couldExpandIntoDenied({ words }: Command, rule: Rule, dialect: Dialect): boolean {
  if (rule.kind !== 'prefix' || !isSameProgram(rule.words[0], words[0]?.text, dialect)) return false;
  return words.some(({ text, becomes }) => {
    if (becomes !== 'files') return becomes === 'anything';
    const fixedStart = text.slice(0, text.search(/[*?[^]/));
    return rule.words.slice(1).some((word) => word.startsWith(fixedStart));
  });
}

/** An accent can be part of its letter or follow it. Both look the same, and on macOS both name the same file. */
function denies(rule: Rule, argv: string[], dialect: Dialect): boolean {
  switch (rule.kind) {
    case 'broken':
      return false;
    case 'pattern': {
      const text = argv.join(' ');
      const name = argv[0] ?? '';
      const plainText = programName(name) + text.slice(name.length);
      const spellings = [text, plainText].flatMap((line) => [line, line.normalize('NFC'), line.normalize('NFD')]);
      return [...new Set(spellings)].some((line) => rule.pattern.test(line));
    }
    case 'prefix': {
      if (!isSameProgram(rule.words[0], argv[0], dialect)) return false;
      const argumentsOf = (words: string[]) =>
        words.slice(1).map((word) => (isWindowsShell(dialect) ? word.toLowerCase() : word).normalize());
      const isOption = (word: string) => /^[-+]./.test(word) || (dialect === 'cmd' && /^\/\w$/.test(word));
      const wanted = argumentsOf(rule.words);
      const args = argumentsOf(argv);
      const operands = wanted.filter((word) => !isOption(word));
      return (
        hasOperands(args, operands, isOption) && wanted.filter(isOption).every((option) => hasOption(args, option))
      );
    }
  }
}

function isSameProgram(a = '', b = '', dialect: Dialect): boolean {
  const canonical = (word: string) => {
    const name = (programName(word) || word).normalize();
    return (isWindowsShell(dialect) && WINDOWS_NAMES.get(name)) || name;
  };
  return canonical(a) === canonical(b);
}

/** Whether the arguments begin with these operands, once options and what may be their values are set aside. */
function hasOperands(args: string[], operands: string[], isOption: (word: string) => boolean): boolean {
  let matched = 0;
  let mayBeValue = false;
  for (const arg of args) {
    if (matched === operands.length) break;
    if (arg === operands[matched]) matched++;
    else if (!isOption(arg) && !mayBeValue) return false;
    mayBeValue = isOption(arg) && !/=|^--no-|^--$|^\+/.test(arg);
  }
  return matched === operands.length;
}

function hasOption(args: string[], option: string): boolean {
  if (args.some((arg) => arg === option || arg.startsWith(`${option}=`))) return true;
  if (!SHORT_OPTIONS.test(option)) return false;
  const clusters = args.filter((arg) => /^-[A-Za-z]+$/.test(arg));
  return [...option.slice(1)].every((letter) => clusters.some((cluster) => cluster.includes(letter)));
}
