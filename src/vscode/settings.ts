/** Reads VS Code's settings into what the host needs. */
import { homedir } from 'node:os';
import { basename, resolve, sep } from 'node:path';
import * as vscode from 'vscode';
import type { WindowSettings } from '../host/protocol';
import { defaultShell, shellAt } from '../tools/launch/defaultShell';
import { DEFAULT_ALLOW, DEFAULT_GRACE_SECONDS, DEFAULT_LIMITS } from '../tools/settings';
import { approvalMode, editorAskRules } from './approvalSettings';
import { readSandboxSettings } from './sandboxSettings';

/** A timer cannot run for more than 24 days. */
const MAX_GRACE_SECONDS = 7 * 24 * 3600;

/** The default panel has 13 rows. With less than this, programs cut their tables short or refuse to start. */
const MINIMUM_SIZE = { cols: 100, rows: 24 };

const PLATFORM = ({ win32: 'windows', darwin: 'osx' } as Record<string, string>)[process.platform] ?? 'linux';

/** Null removes a variable. */
type Variables = Record<string, string | null>;

interface TerminalProfile {
  source?: string;
  args?: string | string[];
  env?: Variables;
}

export function workspaceFolders(): string[] {
  return (vscode.workspace.workspaceFolders ?? [])
    .filter(({ uri }) => uri.scheme === 'file')
    .map(({ uri }) => uri.fsPath);
}

export function affectsHost(change: vscode.ConfigurationChangeEvent): boolean {
  return ['agentTerminals', 'terminal.integrated', 'chat'].some((section) => change.affectsConfiguration(section));
}

/** Only the user's own count: a workspace must not be able to allow anything. */
export function allowRules(): string[] {
  const allow = vscode.workspace.getConfiguration('agentTerminals').inspect('allow')?.globalValue;
  return allow === undefined ? DEFAULT_ALLOW : strings(allow);
}

export function readSettings(paused: boolean): WindowSettings {
  const ours = vscode.workspace.getConfiguration('agentTerminals');
  const number = (name: string, least: number, fallback: number) => {
    const value = ours.get(name);
    return typeof value === 'number' ? Math.max(least, value) : fallback;
  };

  const deny = ours.inspect('deny');
  const { cwd, userEnv } = terminalOptions();
  const { ownShell, profile } = chosenShell();
  const shellPath = expand(ownShell ?? vscode.env.shell);
  const shell = shellPath ? shellAt(shellPath) : defaultShell();
  // A profile with a `source`, as Git Bash's is, gets its arguments from the editor, which does not tell them.
  if (profile && (profile.args !== undefined || !profile.source)) shell.args = strings(profile.args).map(expand);
  const { kind } = vscode.window.activeColorTheme;

  return {
    cwd,
    inheritedEnv: { ...process.env },
    env: userEnv,
    shell,
    rules: {
      allow: allowRules(),
      deny: [...strings(deny?.globalValue), ...strings(deny?.workspaceValue), ...folderDenyRules()],
      ask: editorAskRules(),
    },
    allowAll: approvalMode() === 'allowAll',
    sandbox: readSandboxSettings(),
    workspaceFolders: workspaceFolders(),
    promptPatterns: strings(ours.get('promptPatterns')),
    profiles: JSON.parse(JSON.stringify(ours.get('profiles') ?? {}), (_, value: unknown) =>
      typeof value === 'string' ? expand(value) : value,
    ) as Record<string, unknown>,
    limits: {
      terminals: number('maxTerminals', 1, DEFAULT_LIMITS.terminals),
      retainedMegabytes: number('retainedMegabytes', 1, DEFAULT_LIMITS.retainedMegabytes),
      totalRetainedMegabytes: number('totalRetainedMegabytes', 1, DEFAULT_LIMITS.totalRetainedMegabytes),
    },
    minimumSize: MINIMUM_SIZE,
    theme: kind === vscode.ColorThemeKind.Light || kind === vscode.ColorThemeKind.HighContrastLight ? 'light' : 'dark',
    graceSeconds: Math.min(MAX_GRACE_SECONDS, number('gracePeriodSeconds', 0, DEFAULT_GRACE_SECONDS)),
    paused,
  };
}

/** Where the user's settings start a terminal, and the variables that they set: in all, and through the profile. */
export function terminalOptions(): { cwd: string; userEnv: Variables; profileEnv: Variables } {
  const terminal = vscode.workspace.getConfiguration('terminal.integrated');
  const expandAll = (variables: Variables | undefined) =>
    Object.fromEntries(
      Object.entries(variables ?? {}).map(([name, value]) => [name, value === null ? null : expand(String(value))]),
    );
  const profileEnv = expandAll(chosenShell().profile?.env);
  return {
    cwd: resolve(rootFolder(), expand(terminal.get<string>('cwd') ?? '')),
    userEnv: { ...expandAll(terminal.get<Variables>(`env.${PLATFORM}`)), ...profileEnv },
    profileEnv,
  };
}

function chosenShell(): { ownShell?: string; profile?: TerminalProfile | null } {
  // A workspace must not be able to choose what an allowed command runs in.
  const setting = vscode.workspace.getConfiguration('agentTerminals').inspect('shell')?.globalValue;
  const ownShell = strings(setting).find((path) => path !== '');
  if (ownShell) return { ownShell };
  const terminal = vscode.workspace.getConfiguration('terminal.integrated');
  const profiles = terminal.get<Record<string, TerminalProfile | null>>(`profiles.${PLATFORM}`);
  return { profile: profiles?.[terminal.get<string>(`defaultProfile.${PLATFORM}`) ?? ''] };
}

function rootFolder(): string {
  return workspaceFolders()[0] ?? homedir();
}

/** In a multi-root workspace, each folder has settings of its own. */
function folderDenyRules(): string[] {
  return (vscode.workspace.workspaceFolders ?? []).flatMap((folder) =>
    strings(vscode.workspace.getConfiguration('agentTerminals', folder).inspect('deny')?.workspaceFolderValue),
  );
}

/** VS Code underlines a setting of the wrong type, but hands it over all the same. */
function strings(value: unknown): string[] {
  return [value].flat().filter((item) => typeof item === 'string');
}

function expand(text: string): string {
  const root = rootFolder();
  const values: Record<string, string> = {
    workspaceFolder: root,
    workspaceRoot: root,
    workspaceFolderBasename: basename(root),
    userHome: homedir(),
    pathSeparator: sep,
    '/': sep,
  };
  return text.replace(/\$\{(env:)?([^}]+)\}/g, (whole, isEnv: string | undefined, name: string) => {
    if (isEnv) return process.env[name] ?? '';
    return Object.hasOwn(values, name) ? values[name]! : whole;
  });
}
