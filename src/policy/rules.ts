/** Each rule is a command prefix (`git status`) or a pattern (`/^git (fetch|pull)$/`). See docs/rules.md. */
export interface Rules {
  allow: string[];
  deny: string[];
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
