/** Who answers questions, and what VS Code's own settings for its terminal tool add to our rules. */
import * as vscode from 'vscode';
import type { AskRule } from '../tools/settings';

export type ApprovalMode = 'ask' | 'chat' | 'allowAll';

const AUTO_APPROVE = 'chat.tools.terminal.autoApprove';

/** An earlier name of that setting, which VS Code still reads. */
const OLD_AUTO_APPROVE = 'chat.agent.terminal.autoApprove';

type Switch = [setting: string, isOn: (value: unknown) => boolean];

const field = (value: unknown, name: string) => (value as Record<string, unknown> | null | undefined)?.[name];

/** The ways to tell VS Code that a chat may do anything. */
const CHAT_ALLOWS_ALL: Switch[] = [
  ['chat.permissions.default', (level) => level === 'autoApprove' || level === 'autopilot'],
  ['chat.defaultConfiguration', (value) => field(value, 'approvals') === 'allowAll'],
  ['chat.tools.global.autoApprove', (value) => value === true],
];

/** The ways to tell VS Code that no command runs unasked. */
const EVERY_COMMAND_ASKS: Switch[] = [
  ['chat.tools.terminal.enableAutoApprove', (value) => value === false],
  [
    'chat.tools.eligibleForAutoApproval',
    (tools) => ['runInTerminal', 'pty_run', 'pty_spawn'].some((tool) => field(tools, tool) === false),
  ],
];

const settings = () => vscode.workspace.getConfiguration();

/** Our own setting. An organisation's policy that every command asks overrules it. */
export function approvalMode(): ApprovalMode {
  const chosen = settings().inspect('agentTerminals.approval')?.globalValue;
  return (chosen === 'chat' || chosen === 'allowAll') && !policyRequiresAsking() ? chosen : 'ask';
}

/**
 * Whether a chat's calls are left to its own confirmation. That is also how VS Code's allow-all is followed: VS Code
 * then confirms by itself, unless a policy or that chat's own level forbids it, and only VS Code knows those two.
 */
export function chatConfirms(): boolean {
  // A repository, or an agent that edits its files, must not be able to switch the questions off.
  const isChosen = ([name, isOn]: Switch) => isOn(settings().inspect(name)?.globalValue) && isOn(settings().get(name));
  return approvalMode() === 'chat' || (CHAT_ALLOWS_ALL.some(isChosen) && !policyRequiresAsking());
}

export function mayLeaveQuestionsToChat(): boolean {
  return !policyRequiresAsking();
}

export function leaveQuestionsToChat(): Thenable<void> {
  return settings().update('agentTerminals.approval', 'chat', vscode.ConfigurationTarget.Global);
}

/** To an extension, a policy looks like the setting's default. */
function policyRequiresAsking(): boolean {
  return EVERY_COMMAND_ASKS.some(([name, isOn]) => isOn(settings().inspect(name)?.defaultValue));
}

/** The setting that has every command ask, if one does. */
export function everyCommandAsks(): string | undefined {
  return EVERY_COMMAND_ASKS.find(([name, isOn]) => isOn(settings().get(name)))?.[0];
}

/** The commands that VS Code's own terminal tool would ask about, whatever else allows them. */
export function editorAskRules(): AskRule[] {
  const name = everyCommandAsks();
  if (name) {
    return [{ pattern: '', flags: '', wholeLine: true, why: `VS Code's setting ${name} has every command ask.` }];
  }

  const { defaultValue, globalValue, workspaceValue } = settings().inspect(AUTO_APPROVE) ?? {};
  const ignoresBuiltIn = settings().get('chat.tools.terminal.ignoreDefaultAutoApproveRules') === true;
  const old = settings().get<object>(OLD_AUTO_APPROVE);
  return Object.entries({ ...settings().get<object>(AUTO_APPROVE), ...old }).flatMap(([key, value]) => {
    if (value !== false && field(value, 'approve') !== false) return [];
    const has = (entries: unknown) => field(entries, key) !== undefined;
    const isBuiltIn = has(defaultValue) && ![globalValue, workspaceValue, old].some(has);
    const pattern = patternOf(key);
    if (!pattern || (isBuiltIn && ignoresBuiltIn)) return [];
    return {
      ...pattern,
      wholeLine: field(value, 'matchCommandLine') === true,
      // In VS Code, a built-in entry such as `curl` gives way to the user's own entry for that program.
      unlessNamed: isBuiltIn ? key : undefined,
      why: `VS Code's setting ${AUTO_APPROVE} has ${JSON.stringify(key)} ask.`,
    };
  });
}

/** An entry is a `/pattern/`, or the start of a command. Undefined for one that VS Code would never match. */
function patternOf(key: string): Pick<AskRule, 'pattern' | 'flags'> | undefined {
  const [, source, flags = ''] = /^\/(.+)\/([dgimsuvy]*)$/.exec(key) ?? [];
  if (source !== undefined) {
    try {
      const pattern = new RegExp(source, flags.replace('g', ''));
      return { pattern: pattern.source, flags: pattern.flags };
    } catch {
      return undefined;
    }
  }
  if (key === '') return undefined;
  // A path matches with either kind of slash, and after `./`.
  const parts = key.split(/[\\/]/).map((part) => part.replace(/[$^.*+?()[\]{}|]/g, '\\$&'));
  return { pattern: `^${parts.length > 1 ? '(?:\\.[\\\\/])?' : ''}${parts.join('[\\\\/]')}\\b`, flags: '' };
}
