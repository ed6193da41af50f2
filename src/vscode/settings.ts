/** Reads VS Code's settings into what the host needs. */
import { homedir } from 'node:os';
import { basename, resolve, sep } from 'node:path';
import * as vscode from 'vscode';
import type { WindowSettings } from '../host/protocol';
import { defaultShell, DEFAULT_ALLOW, DEFAULT_GRACE_SECONDS, DEFAULT_LIMITS } from '../tools/settings';

/** A timer cannot run for more than 24 days. */
const MAX_GRACE_SECONDS = 7 * 24 * 3600;

const PLATFORM = ({ win32: 'windows', darwin: 'osx' } as Record<string, string>)[process.platform] ?? 'linux';

interface TerminalProfile {
  args?: string | string[];
  env?: Record<string, string | null>;
}

export function workspaceFolders(): string[] {
  return (vscode.workspace.workspaceFolders ?? [])
    .filter(({ uri }) => uri.scheme === 'file')
    .map(({ uri }) => uri.fsPath);
}

export function affectsHost(change: vscode.ConfigurationChangeEvent): boolean {
  return change.affectsConfiguration('agentTerminals') || change.affectsConfiguration('terminal.integrated');
}

export function readSettings(paused: boolean): WindowSettings {
  const ours = vscode.workspace.getConfiguration('agentTerminals');
  const terminal = vscode.workspace.getConfiguration('terminal.integrated');
  const root = workspaceFolders()[0] ?? homedir();
  const expand = (text: string) => expandVariables(text, root);
  const number = (name: string, least: number, fallback: number) => {
    const value = ours.get(name);
    return typeof value === 'number' ? Math.max(least, value) : fallback;
  };

  // A workspace may forbid more, but must not be able to allow anything or choose what an allowed command runs in.
  const allow = ours.inspect('allow')?.globalValue;
  const deny = ours.inspect('deny');
  const ownShell = strings(ours.inspect('shell')?.globalValue).find((path) => path !== '');

  const profiles = terminal.get<Record<string, TerminalProfile | null>>(`profiles.${PLATFORM}`);
  const profile = ownShell ? undefined : profiles?.[terminal.get<string>(`defaultProfile.${PLATFORM}`) ?? ''];
  const changes = { ...terminal.get<TerminalProfile['env']>(`env.${PLATFORM}`), ...profile?.env };
  const system = defaultShell();
  const { kind } = vscode.window.activeColorTheme;

  return {
    cwd: resolve(root, expand(terminal.get<string>('cwd') ?? '')),
    inheritedEnv: { ...process.env },
    env: Object.fromEntries(
      Object.entries(changes).map(([name, value]) => [name, value === null ? null : expand(String(value))]),
    ),
    shell: {
      path: expand(ownShell ?? vscode.env.shell) || system.path,
      args: profile ? strings(profile.args).map(expand) : system.args,
    },
    rules: {
      allow: allow === undefined ? DEFAULT_ALLOW : strings(allow),
      deny: [...strings(deny?.globalValue), ...strings(deny?.workspaceValue), ...folderDenyRules()],
    },
    promptPatterns: strings(ours.get('promptPatterns')),
    profiles: JSON.parse(JSON.stringify(ours.get('profiles') ?? {}), (_, value: unknown) =>
      typeof value === 'string' ? expand(value) : value,
    ) as Record<string, unknown>,
    limits: {
      terminals: number('maxTerminals', 1, DEFAULT_LIMITS.terminals),
      retainedMegabytes: number('retainedMegabytes', 1, DEFAULT_LIMITS.retainedMegabytes),
      totalRetainedMegabytes: number('totalRetainedMegabytes', 1, DEFAULT_LIMITS.totalRetainedMegabytes),
    },
    theme: kind === vscode.ColorThemeKind.Light || kind === vscode.ColorThemeKind.HighContrastLight ? 'light' : 'dark',
    graceSeconds: Math.min(MAX_GRACE_SECONDS, number('gracePeriodSeconds', 0, DEFAULT_GRACE_SECONDS)),
    paused,
  };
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

function expandVariables(text: string, root: string): string {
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
