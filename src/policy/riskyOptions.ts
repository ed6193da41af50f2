import type { Dialect } from '../text/dialect';
import { programName, type Word } from './command';

interface Risks {
  /** Matched when abbreviated too. */
  long?: string[];
  short?: RegExp;
}

/** Options with which a program that people allow for reading writes a file, sets a variable or runs something. */
const RISKS = new Map<string, Risks>(
  Object.entries({
    git: { long: ['output', 'ext-diff', 'textconv', 'show-signature', 'open-files-in-pager', 'upload-pack', 'help'] },
    find: { short: /^-(exec|ok|delete|fprint|fls)/ },
    fd: { long: ['exec', 'exec-batch'], short: /^-\w*[xX]/ },
    rg: { long: ['pre', 'hostname-bin'] },
    sort: { long: ['output', 'compress-program'], short: /^-\w*o|^\/o/i },
    tree: { short: /^-\w*[oR]/ },
    printf: { short: /^-v/ },
    test: { short: /^-v/ },
  }),
);

/** Every cmdlet takes these, and stores its output or errors in a variable of the caller's choice. */
const POWERSHELL_VARIABLE_OPTION = /^[-–—―]([oewip]v(:|$)|(out|error|warning|information)v|pi)/i;

/** Why a command asks although a rule matches it. The first `covered` words are spelt out in the rule. */
export function riskyOption(words: Word[], covered: number, dialect: Dialect): string | undefined {
  const name = programName(words[0]?.text ?? '');
  const risks = RISKS.get(name);
  for (const { text, becomes } of words.slice(covered)) {
    if (dialect === 'powershell' && POWERSHELL_VARIABLE_OPTION.test(text)) return 'It sets a variable.';
    if (!risks) continue;
    if (becomes === 'anything' || (becomes === 'files' && !/^[\w./]/.test(text))) {
      return `It has a variable or wildcard that could become an option of ${name}.`;
    }
    const long = /^--([^=]+)/.exec(text)?.[1];
    const option = long ? risks.long?.find((risky) => risky.startsWith(long)) : risks.short?.exec(text)?.[0];
    if (option) return `With ${long ? '--' : ''}${option}, ${name} can write or run things.`;
  }
  return undefined;
}
