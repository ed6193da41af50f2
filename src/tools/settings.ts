import { existsSync } from 'node:fs';
import type { Size } from '../backends/backend';
import type { Rules } from '../policy/rules';
import type { SandboxSettings } from '../sandbox/settings';

export { DEFAULT_SANDBOX, tighten, type SandboxSettings } from '../sandbox/settings';
export { DEFAULT_ALLOW, type AskRule } from '../policy/rules';

/** What the engine is told by whoever runs it: a window, from its settings, or the CLI, from its options. */
export interface Settings {
  /** Where terminals start, and what a relative `cwd` is relative to. */
  cwd: string;
  /** The environment of the process that runs the engine, internals and all. */
  inheritedEnv: Record<string, string | undefined>;
  /** The user's changes to it. Null removes a variable. */
  env: Record<string, string | null>;
  /** What an editor's extensions change besides. In a shell, these also hold against its start-up files. */
  contributedEnv?: VariableChange[];
  /** Differs whenever the editor's environment does. Undefined while that is not known. */
  environmentId?: string;
  shell: { path: string; args: string[] };
  rules: Rules;
  /** The user wants no questions. Deny rules, pause and takeover still hold. */
  allowAll?: boolean;
  sandbox?: SandboxSettings;
  /** The folders that a confined program may write in. Default: `cwd`. */
  workspaceFolders?: string[];
  promptPatterns: string[];
  /** As the user wrote them. Each is checked when it is listed or used. */
  profiles: Record<string, unknown>;
  limits: Limits;
  /** What an agent's programs get however small the view is. Without it they take the view's size. */
  minimumSize?: Size;
  theme: 'dark' | 'light';
  paused: boolean;
}

export interface VariableChange {
  name: string;
  how: 'replace' | 'prepend' | 'append';
  value: string;
}

export interface Limits {
  /** Running at once. */
  terminals: number;
  /** Of one terminal's transcript. */
  retainedMegabytes: number;
  /** Of all transcripts together. */
  totalRetainedMegabytes: number;
}

export const DEFAULT_LIMITS: Limits = { terminals: 64, retainedMegabytes: 32, totalRetainedMegabytes: 256 };

/** Several times what a window takes to reload. */
export const DEFAULT_GRACE_SECONDS = 60;

/** The user's shell where no editor names one. An MCP client may have left SHELL out of the environment. */
export function defaultShell(): Settings['shell'] {
  if (process.platform === 'win32') return { path: 'powershell.exe', args: [] };
  const path = [process.env.SHELL, '/bin/bash'].find((shell) => shell && existsSync(shell)) ?? '/bin/sh';
  // On macOS it is the login files that set the PATH.
  return { path, args: process.platform === 'darwin' ? ['-l'] : [] };
}
