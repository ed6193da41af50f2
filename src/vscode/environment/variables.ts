/** Turns what an ordinary terminal reported into the engine's settings. */
import { createHash } from 'node:crypto';
import type { Settings, VariableChange } from '../../tools/settings';

export type Variables = Record<string, string>;

export type EnvironmentSettings = Pick<Settings, 'inheritedEnv' | 'env' | 'contributedEnv' | 'environmentId'>;

/** The socket through which a remote window's `code` command and browser reach it. Each terminal has its own. */
export const CLI_SOCKET = 'VSCODE_IPC_HOOK_CLI';

/** What the engine would drop as the editor's internals, though VS Code means a terminal to have it. */
const FROM_EDITOR = /^(?:VSCODE_.*|BROWSER|NODE_EXEC_PATH)$/i;

/** These describe the terminal itself, so ours has its own. */
const OF_THE_TERMINAL = /^(?:TERM|TERM_PROGRAM(?:_VERSION)?|COLORTERM|LANG)$/i;

/** Meant for VS Code's shell integration, which our shells do not load. The nonce differs with each terminal. */
const FOR_INTEGRATION = /^VSCODE_(?:NONCE|INJECTION|STABLE|A11Y_MODE|PATH_PREFIX|SHELL_.*|PREVENT_SHELL_HISTORY)$/;

/** How VS Code hands its shell integration the changes that are to follow the shell's start-up files. */
const DEFERRED = { VSCODE_ENV_REPLACE: 'replace', VSCODE_ENV_PREPEND: 'prepend', VSCODE_ENV_APPEND: 'append' } as const;

/** `userSet` names the variables of the user's own terminal settings. */
export function environmentSettings(
  reported: Variables,
  userSet: Settings['env'],
  python: VariableChange[],
): EnvironmentSettings {
  const entries = Object.entries(reported).filter(
    ([name]) => name !== CLI_SOCKET && !FOR_INTEGRATION.test(name) && !Object.hasOwn(DEFERRED, name),
  );
  // The engine puts its defaults, such as no pager, over what is inherited, and these over its defaults.
  const deliberate = entries.filter(
    ([name, value]) =>
      Object.hasOwn(userSet, name) ||
      FROM_EDITOR.test(name) ||
      (value !== process.env[name] && !OF_THE_TERMINAL.test(name)),
  );
  const removed = Object.entries(userSet).filter(([, value]) => value === null);
  const contributedEnv = [...deferredChanges(reported), ...python];
  return {
    inheritedEnv: Object.fromEntries(entries),
    env: Object.fromEntries<string | null>([...removed, ...deliberate]),
    contributedEnv,
    environmentId: createHash('sha256')
      .update(JSON.stringify([entries.sort(), contributedEnv]))
      .digest('hex'),
  };
}

function deferredChanges(reported: Variables): VariableChange[] {
  return Object.entries(DEFERRED).flatMap(([list, how]) =>
    (reported[list]?.split(':') ?? []).flatMap((entry) => {
      const [, name, value] = /^([^=]+)=(.*)$/s.exec(entry) ?? [];
      return name === undefined ? [] : { name, how, value: value!.replaceAll('\\x3a', ':') };
    }),
  );
}
