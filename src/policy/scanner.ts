import type { Dialect } from '../text/dialect';
import { isWindowsShell, type Command, type Script, type Word } from './command';
import { readEscape } from './escapes';

export interface Scan {
  commands: Command[];
  /** Parts that the shell reads a second time, such as the text between backticks. */
  scripts: Script[];
  /** The first thing seen that no allow rule can cover, as a sentence for the person. */
  objection?: string;
  /** The text has more commands than are worth reading, and these are the first. */
  isCutShort?: boolean;
}

/**
 * Splits any text into commands and unquoted words, in one pass and without recursion. No error stops it, so deny
 * rules reach into lines that the grammar rejects or misreads. It is never trusted alone to allow a line.
 */
export function scan(script: Script): Scan {
  return new Scanner(script).run();
}

/** More than a megabyte of real script holds. A megabyte of `a|a|a` would block the process for seconds. */
const MAX_COMMANDS = 50_000;

const OBJECTIONS = {
  substitution: 'It runs a command inside another.',
  expansion: 'It has an expansion that can run or set things.',
  compound: 'It has brackets that rules do not cover.',
  write: 'It redirects output to a file.',
  read: 'It redirects input from something other than a plain file.',
  hereDocument: 'It has a here-document.',
  quoting: 'It has quoting that shells read in different ways.',
  unfinished: 'It is not a complete command line.',
  long: 'It is too long to check.',
  comment: 'It has a comment, which zsh may run.',
};

const ESCAPE_CHARACTER: Record<Dialect, string> = { posix: '\\', zsh: '\\', fish: '\\', powershell: '`', cmd: '^' };
const ORDINARY_RUN = /[\w./:+%=-]+/y;
const REDIRECTION = /(?:\d{1,9}|&|\*)?(?:<<<|<<-?|<[>&]?|>>?[&|!?]?)/y;
const SEPARATOR = /;;&?|;&|&&|\|\||\|&?|[;&\r\n]/y;
const VARIABLE = /\$(?:[A-Za-z_]\w*|\{[A-Za-z_]\w*\}|[?$\d])/y;
/** zsh evaluates a subscript as arithmetic, and has modifiers. A line continuation could hide either. */
const VARIABLE_SUFFIX = /\[|:[A-Za-z&]|\\\n/y;
/** `HEAD@{1}` and `{}` are literal. */
const LITERAL_BRACES = /(?<=@)\{[\w-]+\}|\{\}/y;
const BRACE_LIST = /\{[\w.,/-]+\}(?![<>])/y;
/** PowerShell makes several arguments of `-a:-b:--c` and of `-a[b`. */
const SPLIT_PARAMETER = /^[-–—―][^-].*?(?::[-–—―.]|[[\]])/s;
const IN_WORD = /[^\s;|]/y;
const REST_OF_LINE = /[^\r\n]*/y;
const BEFORE_CASE = /^(?:(?:then|else|do|\{) )?case$/;

/** The top level, or the inside of one pair of brackets. */
interface Frame {
  /** In `arithmetic`, `<<` is a shift. In an `array`, words are data. */
  kind: 'commands' | 'arithmetic' | 'array';
  command: Command;
  word?: Word & { start: number };
  quote?: 'double' | 'here-document';
  /** The operator that waits for the next word. */
  redirection?: string;
  expectsCasePattern?: boolean;
}

interface HereDocument {
  command: Command;
  delimiter: string;
  stripsTabs: boolean;
  expands: boolean;
}

class Scanner {
  private readonly source: string;
  private readonly dialect: Dialect;
  private readonly isBourne: boolean;
  private readonly result: Scan = { commands: [], scripts: [] };
  private readonly outerFrames: Frame[] = [];
  private frame: Frame = { kind: 'commands', command: { words: [], input: [] } };
  private hereDocuments: HereDocument[] = [];
  private at = 0;
  private doubtedUpTo = 0;

  constructor({ text, dialect, isHereDocument }: Script) {
    this.source = dialect === 'powershell' ? text.replace(/[‘-‛]/g, "'").replace(/[“-„]/g, '"') : text;
    this.dialect = dialect;
    this.isBourne = dialect === 'posix' || dialect === 'zsh';
    if (this.source !== text) this.object('quoting');
    if (isHereDocument) Object.assign(this.frame, { kind: 'array', quote: 'here-document' });
  }

  run(): Scan {
    for (let char; (char = this.source[this.at]) !== undefined;) {
      if (this.result.commands.length + this.outerFrames.length > MAX_COMMANDS) {
        this.object('long');
        this.result.isCutShort = true;
        break;
      }
      if (this.frame.quote) this.readQuoted(char);
      else this.readBare(char);
    }
    if (this.frame.quote) this.object('unfinished');
    while (this.outerFrames.length > 0) this.closeBracket();
    this.endCommand();
    return this.result;
  }

  private readBare(char: string): void {
    const { dialect, frame } = this;
    const next = this.source[this.at + 1];

    // PowerShell reads `."a"` as two words.
    if (dialect === 'powershell' && frame.word?.text === '.' && `'"`.includes(char)) this.object('quoting');
    if (char === ' ' || char === '\t') {
      this.endWord();
      this.at++;
    } else if (char === '#' && !frame.word && dialect !== 'cmd' && frame.kind !== 'arithmetic') {
      this.readComment();
    } else if (char === '<' && next === '#' && dialect === 'powershell') {
      this.object('compound');
      // Inside a bare word it starts no comment.
      if (frame.word) this.result.scripts.push({ text: this.source.slice(this.at + 2), dialect });
      this.takeUntil('#>');
    } else if ('<>'.includes(char) && next === '(' && this.isBourne) {
      this.openSubstitution(2);
    } else if (char === ']' && !frame.word && dialect === 'powershell') {
      // It is a word by itself, so a "#" after it starts a comment.
      this.object('compound');
      this.append(char);
      this.at++;
      this.endWord();
    } else if (this.readRedirection(char) || this.readSeparator(char)) {
      return;
    } else if (char === '(' || (char === '{' && dialect === 'powershell')) {
      this.openBracket();
    } else if (char === ')' || (char === '}' && dialect === 'powershell')) {
      this.object('compound');
      this.endWord();
      this.at++;
      if (frame.expectsCasePattern) this.endCasePattern();
      else this.closeBracket();
    } else if (char === '"') {
      this.append('');
      frame.quote = 'double';
      this.at++;
    } else if (char === "'" && dialect !== 'cmd') {
      this.readSingleQuoted();
    } else if (char === ESCAPE_CHARACTER[dialect]) {
      this.readBareEscape(next);
    } else if (!this.readExpansion(char)) {
      this.readBareText(char, next);
    }
  }

  private readBareText(char: string, next: string | undefined): void {
    const { dialect } = this;
    const startsWord = !this.frame.word;
    if (dialect === 'powershell' && this.source.startsWith('--%', this.at)) this.doubtRestOfLine();
    this.append('');
    const plain = this.take(ORDINARY_RUN) ?? this.take(LITERAL_BRACES);
    if (plain) return this.append(plain);
    const list = this.take(BRACE_LIST);
    if (list) return this.append(list, 'anything');

    // Brackets keep spaces and separators inside one word in fish, and old fish redirects with a caret.
    if ('{}'.includes(char) || (dialect === 'fish' && char === '[')) this.object('compound');
    if (dialect === 'fish' && char === '^' && startsWord) this.object('write');
    if (dialect === 'zsh' && char === '~' && next === '[') this.object('expansion');
    if (dialect === 'powershell' && ',@'.includes(char)) this.object('expansion');
    // Whether this starts a comment depends on what PowerShell takes the text before it for.
    if (dialect === 'powershell' && char === '#') this.doubtRestOfLine();

    if (dialect === 'zsh' && char === '#') this.append(char, 'anything');
    else this.append(char, '*?['.includes(char) || (dialect === 'zsh' && char === '^') ? 'files' : 'itself');
    this.at++;
  }

  /** The rest of the line may be plain text to the shell. A quote in it would then hide nothing on the next lines. */
  private doubtRestOfLine(): void {
    this.object('quoting');
    if (this.at < this.doubtedUpTo) return;
    const rest = this.peek(REST_OF_LINE) ?? '';
    this.doubtedUpTo = this.at + rest.length;
    if (/['"`]|<#/.test(rest)) {
      this.result.scripts.push({ text: this.source.slice(this.doubtedUpTo), dialect: this.dialect });
    }
  }

  private readBareEscape(next: string | undefined): void {
    if (next === undefined) this.object('unfinished');
    if (isWindowsShell(this.dialect)) this.object('quoting');
    if (this.dialect === 'fish' && next !== undefined && /\w/.test(next)) {
      this.object('quoting');
      return this.appendEscape();
    }
    const isSpace = this.dialect === 'powershell' && !this.frame.word && /\s/.test(next ?? '');
    if (next !== '\n' && !isSpace) this.append(next ?? '');
    this.at += 2;
  }

  private readQuoted(char: string): void {
    const { dialect, frame } = this;
    const next = this.source[this.at + 1] ?? '';
    if (char === '"' && frame.quote === 'double') {
      frame.quote = undefined;
      this.at++;
      this.checkEndOfQuote();
    } else if (char === '\n' && dialect === 'cmd') {
      frame.quote = undefined;
    } else if (char === '`' && dialect === 'powershell') {
      this.object('quoting');
      this.append(next === 'n' ? '\n' : next);
      this.at += 2;
    } else if (char === '\\' && !isWindowsShell(dialect) && (this.isBourne ? /["$\\\n`]/ : /["$\\\n]/).test(next)) {
      this.append(next === '\n' ? '' : next);
      this.at += 2;
    } else if (!this.readExpansion(char)) {
      const run = this.take(ORDINARY_RUN);
      this.append(run ?? char);
      if (!run) this.at++;
    }
  }

  private readSingleQuoted(): void {
    this.append('');
    this.at++;
    if (this.dialect === 'fish') this.append(this.takeUntilUnescaped("'").replace(/\\(['\\])/g, '$1'));
    else this.append(this.takeUntil("'"));
    this.checkEndOfQuote();
  }

  /** PowerShell reads `'a'b` as two words, and `'a''b'` as one with a quote in it. */
  private checkEndOfQuote(): void {
    if (this.dialect === 'powershell' && this.peek(IN_WORD)) this.object('quoting');
  }

  private readExpansion(char: string): boolean {
    if (char === '`' && this.isBourne) {
      this.object('substitution');
      this.append('', 'anything');
      this.at++;
      const text = this.takeUntilUnescaped('`').replace(/\\([`$\\])/g, '$1');
      this.result.scripts.push({ text, dialect: this.dialect });
      return true;
    }
    if (char !== '$' || this.dialect === 'cmd') return false;

    const next = this.source[this.at + 1] ?? '';
    if (next === '(') {
      this.openSubstitution(2);
    } else if (this.isBourne && !this.frame.quote && (next === "'" || next === '"')) {
      this.object('quoting');
      this.append('');
      this.at++;
      if (next === "'") this.readAnsiQuoted();
    } else if (this.frame.quote && next === '"') {
      this.append(char);
      this.at++;
    } else {
      this.readVariable();
    }
    return true;
  }

  private readVariable(): void {
    const startsWord = !this.frame.word;
    this.append('', 'anything');
    // In fish, `$$` is no process id but the start of a second expansion.
    const variable = this.dialect === 'fish' && this.source[this.at + 1] === '$' ? undefined : this.take(VARIABLE);
    if (!variable) this.at++;
    this.append(variable ?? '$');
    // In PowerShell, reading a property can run code.
    const isPlain =
      this.dialect === 'powershell'
        ? variable === '$null' && startsWord && !this.peek(IN_WORD)
        : !this.peek(VARIABLE_SUFFIX);
    if (!variable || !isPlain) this.object('expansion');
  }

  private readAnsiQuoted(): void {
    this.at++;
    while (this.at < this.source.length && this.source[this.at] !== "'") {
      if (this.source[this.at] === '\\') this.appendEscape();
      else this.append(this.source.charAt(this.at++));
    }
    this.at++;
  }

  private readComment(): void {
    const comment = this.take(REST_OF_LINE);
    // At a zsh prompt, # is an ordinary character unless an option says otherwise.
    if (this.dialect !== 'zsh') return;
    this.object('comment');
    this.result.scripts.push({ text: `: ${comment?.replaceAll('#', '_')}`, dialect: 'zsh' });
  }

  private readRedirection(char: string): boolean {
    // A digit or star counts as the stream's name only at the start of a word.
    if (!(this.frame.word ? '<>&' : '<>&*0123456789').includes(char)) return false;
    if (this.frame.kind === 'arithmetic' || (char === '*' && this.dialect !== 'powershell')) return false;
    const operator = this.dialect === 'powershell' && char === '<' ? char : this.peek(REDIRECTION);
    if (!operator) return false;
    // To PowerShell, `a>&1` is the word `a>`, the background operator and a statement. It has no `<`.
    if (this.dialect === 'powershell' && (this.frame.word || operator.includes('<'))) this.object('quoting');
    this.endWord();
    if (this.frame.redirection) this.object('unfinished');
    // Only bash takes two digits for a stream; the others take them for an argument.
    if (/^\d\d/.test(operator)) this.object('write');
    this.frame.redirection = operator.replace(/^[\d&*]+/, '');
    this.at += operator.length;
    return true;
  }

  private readSeparator(char: string): boolean {
    const separator = this.peek(SEPARATOR);
    if (!separator || (char === ';' && this.dialect === 'cmd')) return false;
    this.endWord();
    this.at += separator.length;
    // This is PowerShell's call operator, and fish reads `a&b` as one word.
    if (separator === '&' && !this.isBourne) this.object('quoting');

    const { frame } = this;
    const { command } = frame;
    if (separator === '|' && frame.expectsCasePattern && command.words.length === 1) command.words = [];
    if (command.words.length > 0 || !command.pipedFrom || frame.redirection) this.endCommand();
    if (separator === '|' || separator === '|&') frame.command.pipedFrom = command;
    if (this.isBourne && /^;./.test(separator)) frame.expectsCasePattern = true;
    if (separator === '\n') this.readHereDocuments();
    return true;
  }

  private readHereDocuments(): void {
    for (const { command, delimiter, stripsTabs, expands } of this.hereDocuments) {
      let text = '';
      while (this.at < this.source.length) {
        const line = this.takeUntil('\n');
        if ((stripsTabs ? line.replace(/^\t+/, '') : line).replace(/\r$/, '') === delimiter) break;
        text += `${line}\n`;
      }
      command.input.push(text);
      if (expands) this.result.scripts.push({ text, dialect: this.dialect, isHereDocument: true });
    }
    this.hereDocuments = [];
  }

  private openSubstitution(length: number): void {
    const isArithmetic = this.isBourne && this.source[this.at + length] === '(';
    this.object(isArithmetic ? 'expansion' : 'substitution');
    this.append('', 'anything');
    this.push(isArithmetic ? 'arithmetic' : 'commands', length);
  }

  private openBracket(): void {
    if (this.dialect === 'fish') return this.openSubstitution(1);
    this.object('compound');
    const { frame, source, at } = this;
    if (this.isBourne && frame.word && source[at - 1] === '=' && at - frame.word.start > 1) {
      return this.push('array', 1);
    }
    this.endWord();
    if (frame.expectsCasePattern) {
      this.at++;
      return;
    }
    // What follows the brackets is a new command: `f() ls`, `if (x) ls`, `for %f in (x) do ls`.
    if (this.dialect !== 'powershell') this.endCommand();
    const isArithmetic = this.isBourne && (frame.kind === 'arithmetic' || source[at + 1] === '(');
    this.push(isArithmetic ? 'arithmetic' : 'commands', 1);
  }

  private push(kind: Frame['kind'], length: number): void {
    this.outerFrames.push(this.frame);
    this.frame = { kind, command: { words: [], input: [] } };
    this.at += length;
  }

  private closeBracket(): void {
    this.endCommand();
    this.frame = this.outerFrames.pop() ?? this.frame;
  }

  private endCasePattern(): void {
    if (this.frame.command.words.length === 1) this.frame.command.words = [];
    this.endCommand();
    this.frame.expectsCasePattern = false;
  }

  private endCommand(): void {
    this.endWord();
    const { frame } = this;
    if (frame.redirection) this.object('unfinished');
    if (frame.command.words.length > 0 && frame.kind !== 'array') this.result.commands.push(frame.command);
    frame.command = { words: [], input: [] };
    frame.redirection = undefined;
  }

  private endWord(): void {
    const { frame } = this;
    const { word, redirection } = frame;
    if (!word) return;
    frame.word = frame.redirection = undefined;
    if (redirection) return this.redirect(redirection, word);

    const { words } = frame.command;
    words.push({ text: word.text, becomes: word.becomes });
    if (this.dialect === 'powershell' && SPLIT_PARAMETER.test(word.text)) this.object('quoting');
    if (!this.isBourne) return;
    if (word.text === 'esac') frame.expectsCasePattern = false;
    if (word.text !== 'in' || words.length > 4) return;
    const opening = words.slice(0, -2).map(({ text }) => text);
    if (BEFORE_CASE.test(opening.join(' '))) {
      this.endCommand();
      frame.expectsCasePattern = true;
    }
  }

  private redirect(operator: string, { text, becomes, start }: Word & { start: number }): void {
    const { command } = this.frame;
    // With no command, zsh runs one of its own on the redirection.
    if (command.words.length === 0) this.object(operator.startsWith('<') ? 'read' : 'write');

    if (operator.startsWith('<<')) {
      this.object('hereDocument');
      if (operator === '<<<') command.input.push(text);
      else if (this.isBourne) {
        const expands = this.at - start === text.length;
        this.hereDocuments.push({ command, delimiter: text, stripsTabs: operator === '<<-', expands });
      }
    } else if (operator === '<') {
      if (becomes !== 'itself' || /\/dev\/(tcp|udp)\/|^~/.test(text)) this.object('read');
    } else if (operator.endsWith('&')) {
      if (!/^[012-]$/.test(text)) this.object(operator === '<&' ? 'read' : 'write');
    } else {
      const isDiscarded =
        this.dialect === 'powershell' ? text === '$null' && this.at - start === text.length : text === '/dev/null';
      if (!isDiscarded || !/^>>?$/.test(operator)) this.object('write');
    }
  }

  private append(text: string, becomes: Word['becomes'] = 'itself'): void {
    const word = (this.frame.word ??= { text: '', becomes, start: this.at });
    word.text += text;
    if (becomes !== 'itself' && word.becomes !== 'anything') word.becomes = becomes;
  }

  private appendEscape(): void {
    const { text, end } = readEscape(this.source, this.at);
    this.append(text);
    this.at = end;
  }

  private peek(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    return pattern.exec(this.source)?.[0];
  }

  private take(pattern: RegExp): string | undefined {
    const text = this.peek(pattern);
    this.at += text?.length ?? 0;
    return text;
  }

  private takeUntil(closer: string): string {
    const end = this.source.indexOf(closer, this.at);
    return this.takeTo(end < 0 ? this.source.length : end, closer);
  }

  private takeUntilUnescaped(closer: string): string {
    let end = this.at;
    while (end < this.source.length && this.source[end] !== closer) end += this.source[end] === '\\' ? 2 : 1;
    return this.takeTo(end, closer);
  }

  private takeTo(end: number, closer: string): string {
    if (end >= this.source.length) this.object('unfinished');
    const text = this.source.slice(this.at, end);
    this.at = end + closer.length;
    return text;
  }

  private object(reason: keyof typeof OBJECTIONS): void {
    this.result.objection ??= OBJECTIONS[reason];
  }
}
