/** Each rule is a command prefix (`git status`) or a pattern (`/^git (fetch|pull)$/`). See docs/rules.md. */
export interface Rules {
  allow: string[];
  deny: string[];
  /** What must ask although `allow` covers it. They come from the editor's own settings. */
  ask?: AskRule[];
}

export interface AskRule {
  /** The source and flags of a JavaScript regular expression. */
  pattern: string;
  flags: string;
  /** Whether it is tested on the whole line, and not on each command. */
  wholeLine: boolean;
  /** It gives way to an allow rule that names this program. */
  unlessNamed?: string;
  /** One sentence for the person. */
  why: string;
}

/** Commands that only read. The few options that would make one write or run something are in riskyOptions.ts. */
export const DEFAULT_ALLOW: string[] = [
  'cat',
  'echo',
  'grep',
  'head',
  'ls',
  'pwd',
  'tail',
  'wc',
  'git diff',
  'git log',
  'git show',
  'git status',
];
