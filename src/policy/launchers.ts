import type { Dialect } from '../text/dialect';
import { programName, type Command, type Script } from './command';

/** What a command goes on to run: other commands, given as words, and text for a shell. */
export type Launched = string[] | Script;

interface Wrapper {
  /** Its options that take the next word as their value. */
  valued?: RegExp;
  /** How many words of its own come before the command. */
  operands?: number;
  /** Options with which it runs nothing. */
  inert?: RegExp;
  /** It joins the command's words and hands them to a shell. */
  joins?: boolean;
}

const KEYWORDS = '! if then elif else while until do coproc and or not begin noglob nocorrect return - . =';
const BARE_WRAPPERS = 'builtin nohup setsid busybox unbuffer winpty call';
const SUDO: Wrapper = { valued: /^-[A-Za-z]*[ugpCDRrtTU]$|^--(user|group|prompt|chdir|chroot|role|type|host)$/ };

const WRAPPERS = new Map<string, Wrapper>([
  ...`${KEYWORDS} ${BARE_WRAPPERS}`.split(' ').map((name): [string, Wrapper] => [name, {}]),
  ...Object.entries<Wrapper>({
    sudo: SUDO,
    doas: SUDO,
    pkexec: SUDO,
    caffeinate: { valued: /^-[tw]$/ },
    chroot: { operands: 1 },
    chrt: { operands: 1 },
    command: { inert: /^-p?[vVqs]$/ },
    env: { valued: /^-i?[uCPa]$|^--(unset|chdir|argv0)$/ },
    exec: { valued: /^-[cl]*a$/ },
    flock: { valued: /^-[wE]$|^--(timeout|wait)$/, operands: 1 },
    function: { operands: 1 },
    ionice: { valued: /^-[cn]$|^--class(data)?$/ },
    nice: { valued: /^-n$|^--adjustment$/ },
    npx: { valued: /^-p$|^--package$/ },
    repeat: { operands: 1 },
    stdbuf: { valued: /^-[ioe]$|^--(input|output|error)$/ },
    strace: { valued: /^-[a-z]*[eopsu]$/ },
    taskset: { operands: 1 },
    time: { valued: /^-[fo]$|^--(format|output)$/ },
    timeout: { valued: /^-[sk]$|^--(signal|kill-after)$/, operands: 1 },
    watch: { valued: /^-n$|^--interval$/, joins: true },
    wsl: { valued: /^-[du]$|^--(distribution|user|cd)$/, joins: true },
    xargs: { valued: /^-[0rtpx]*[adEIJLnPs]$|^--(arg-file|delimiter|max-(args|procs|chars))$/ },
  }),
]);

const SHELLS = new Map<string, Dialect>([
  ...['sh', 'bash', 'dash', 'ash', 'ksh', 'mksh'].map((name): [string, Dialect] => [name, 'posix']),
  ['zsh', 'zsh'],
  ['fish', 'fish'],
  ['pwsh', 'powershell'],
  ['powershell', 'powershell'],
  ['cmd', 'cmd'],
]);

/** Programs other than shells that give the value of `-c` to one. */
const TAKES_SCRIPT = new Set(['su', 'runuser', 'script', 'flock', 'npx']);

export function shellDialect(name: string): Dialect | undefined {
  return SHELLS.get(name);
}

/** One step of looking through a command. It errs towards finding too much, so it serves deny rules only. */
export function launches(argv: string[], command: Command, dialect: Dialect): Launched[] {
  const first = argv[0] ?? '';
  const name = programName(first);
  const args = argv.slice(1);
  const script = (text: string): Script => ({ text, dialect });

  if (dialect === 'powershell') {
    const assigned = /^\$[\w:]+[+]?=(.*)/s.exec(first)?.[1];
    if (assigned !== undefined) return [assigned ? [assigned, ...args] : args];
    if (first.startsWith('$')) return /^\+?=$/.test(args[0] ?? '') ? [args.slice(1)] : [];
  }
  // An assignment, a brace, or something like `$SUDO` that may well expand to nothing.
  if (/^[A-Za-z_]\w*(\[[^\]]*\])?\+?=|^\$\{?\w+\}?$|^[{}]?$/.test(first)) return [args];
  const [, before, list, after] = /^([^{]*)\{([^{}]*)\}([^{]*)$/.exec(first) ?? [];
  if (list?.includes(',')) return [[...list.split(',', 2).map((item) => `${before}${item}${after}`), ...args]];
  if (dialect === 'cmd') {
    if (/^@?\w+\//.test(first)) return [[...first.split(/(?=\/)/), ...args]];
    if (name === 'if') return [afterCmdCondition(args)];
  }

  const shell = SHELLS.get(name);
  if (shell) return [...shellScripts(args, shell), ...inputOf(command)].map((text) => ({ text, dialect: shell }));

  switch (name) {
    case 'eval':
    case 'iex':
    case 'invoke-expression':
      return [args.filter((arg, i) => i > 0 || !arg.startsWith('-')).join(' '), ...inputOf(command)].map(script);
    case 'trap':
      return args
        .filter((arg) => !arg.startsWith('-'))
        .slice(0, 1)
        .map(script);
    case 'alias':
      return args.map((arg) => script(arg.slice(arg.indexOf('=') + 1)));
    case 'find':
    case 'fd':
      return findActions(args);
    case 'start':
    case 'saps':
    case 'start-process':
      return [args.filter((arg) => !/^-\w{4,}$|^\/\w+$|^$/.test(arg)).flatMap((arg) => arg.split(/[ ,]+/))];
  }

  const found: Launched[] = [];
  if (TAKES_SCRIPT.has(name)) found.push(...optionValues(args, /^(?:-[a-z]*c$|--command(?:=|$))/).map(script));
  if (name === 'env') found.push(...optionValues(args, /^(?:-i?S|--split-string(?:=|$))/).map(script));
  const wrapper = WRAPPERS.get(name);
  if (wrapper) {
    const inner = unwrap(args, wrapper);
    found.push(wrapper.joins ? script(inner.join(' ')) : inner);
  }
  return found;
}

function unwrap(args: string[], { valued, inert, operands = 0 }: Wrapper): string[] {
  let i = 0;
  for (let arg; (arg = args[i]) !== undefined; i++) {
    if (inert?.test(arg)) return [];
    if (valued?.test(arg)) i++;
    else if (!arg.startsWith('-') && operands-- === 0) break;
  }
  return args.slice(i);
}

/** The value of each option that `option` matches the start of: the rest of its word, or else the next word. */
function optionValues(args: string[], option: RegExp): string[] {
  return args.flatMap((arg, i) => (option.test(arg) ? [arg.replace(option, '') || (args[i + 1] ?? '')] : []));
}

function shellScripts(args: string[], shell: Dialect): string[] {
  const after = (option: RegExp) => {
    const index = args.findIndex((arg) => option.test(arg));
    return index < 0 ? [] : args.slice(index + 1);
  };
  switch (shell) {
    case 'cmd':
      return [/\/[ckr](.*)/is.exec(args.join(' '))?.[1] ?? ''];
    case 'fish':
      return optionValues(args, /^(?:-[il]*[cC]|--(?:init-)?command(?:=|$))/);
    case 'powershell': {
      const [encoded] = after(/^[-/](e|ec|en[a-z]*)$/i);
      if (encoded) return [Buffer.from(encoded, 'base64').toString('utf16le')];
      const explicit = after(/^[-/](c|com[a-z]*)$/i);
      const implicit = unwrap(args, { valued: /^-(ex|ep|w|v|inp|o)[a-z]*$/i });
      return [(explicit.length > 0 ? explicit : implicit).join(' ')];
    }
    default:
      return unwrap(after(/^-(?=[A-Za-z]*$).*c/), { valued: /^-[a-z]*[oO]$/ }).slice(0, 1);
  }
}

/** What a command reads, as far as the line shows it: `sh <<EOF`, `cat <<EOF | sh`, `echo ls | sh`. */
function inputOf({ input, pipedFrom }: Command): string[] {
  if (!pipedFrom) return input;
  const [name = '', ...args] = pipedFrom.words.map(({ text }) => text);
  const printed = /^(echo|printf|write-output)$/i.test(name) ? unwrap(args, {}) : args.length === 0 ? [name] : [];
  return [...input, ...pipedFrom.input, printed.join(' ').replaceAll('\\n', '\n')];
}

function findActions(args: string[]): string[][] {
  const actions: string[][] = [];
  let action: string[] | undefined;
  for (const arg of args) {
    if (arg === ';' || arg === '+') action = undefined;
    else if (action) action.push(arg);
    else if (/^(-(exec|ok)(dir)?|-[xX]|--exec(-batch)?)$/.test(arg)) actions.push((action = []));
  }
  return actions;
}

/** Skips `[/i] [not]` and then one of `a==b`, `exist x` and `a equ b`. */
function afterCmdCondition(args: string[]): string[] {
  const start = args.findIndex((arg) => !/^(\/i|not)$/i.test(arg));
  const test = args[start] ?? '';
  return args.slice(start + (test.includes('==') ? 1 : /^(exist|defined|errorlevel)$/i.test(test) ? 2 : 3));
}
