/** Reads our sandbox settings and VS Code's own into one. */
import * as vscode from 'vscode';
import type * as Fields from '../tools/sandbox/settingFields';
import { DEFAULT_SANDBOX, tighten, type SandboxSettings } from '../tools/settings';
import { everyCommandAsks } from './approvalSettings';

type Read = (setting: string) => unknown;

/** The user's own settings decide. What is in effect, with a workspace's and a policy's, can only tighten them. */
export function readSandboxSettings(): SandboxSettings {
  const settings = vscode.workspace.getConfiguration();
  const users: Read = (name) => settings.inspect(name)?.globalValue ?? settings.inspect(name)?.defaultValue;
  const file = vscode.workspace.workspaceFile;
  return tighten(
    tighten(
      combined(users),
      combined((name) => settings.get(name)),
    ),
    {
      denyWrite: file?.scheme === 'file' ? [file.fsPath] : [],
      autoApprove: !everyCommandAsks(),
    },
  );
}

/** The paths of both count. For the network and the questions, the stricter does. */
function combined(read: Read): SandboxSettings {
  const ours = checked((name) => read(`agentTerminals.sandbox.${name}`), 'agentTerminals.sandbox.');
  if (!editorSandboxIsOn(read)) return ours;
  const written = editorSettings(read);
  const theirs = checked((name) => written[name], "VS Code's sandbox settings for ");
  const allowedDomains =
    ours.network === 'on' ? [...ours.allowedDomains, ...theirs.allowedDomains] : ours.allowedDomains;
  return {
    ...tighten({ ...theirs, enabled: true }, { ...ours, allowedDomains }),
    allowWrite: [...ours.allowWrite, ...theirs.allowWrite],
    allowRead: [...ours.allowRead, ...theirs.allowRead],
    allowUnixSockets: ours.allowUnixSockets,
  };
}

/** VS Code underlines a value of the wrong type, but hands it over all the same. Guessing at it could leave a hole. */
function checked(valueOf: (name: keyof typeof Fields.sandboxFields) => unknown, prefix: string): SandboxSettings {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- It is loaded on first use.
  const { sandboxFields } = require('../tools/sandbox/settingFields') as typeof Fields;
  const result: SandboxSettings = { ...DEFAULT_SANDBOX };
  for (const name of Object.keys(sandboxFields) as (keyof typeof sandboxFields)[]) {
    const { data, error } = sandboxFields[name].safeParse(valueOf(name) ?? DEFAULT_SANDBOX[name]);
    if (!error) Object.assign(result, { [name]: data });
    else result.problem ??= `Correct ${prefix}${name}. ${error.issues[0]!.message.replace(/\.?$/, '.')}`;
    if (error && name === 'enabled') result.enabled = true;
  }
  return result;
}

function editorSandboxIsOn(read: Read): boolean {
  const own = process.platform === 'win32' ? read('chat.agent.sandbox.enabledWindows') : undefined;
  const value = own ?? read('chat.agent.sandbox.enabled');
  return value !== undefined && value !== null && value !== false && value !== 'off';
}

/** VS Code has renamed these between releases. Whichever are set are read. */
function editorSettings(read: Read): Partial<Record<keyof SandboxSettings, unknown>> {
  const setting = (name: string) => read(`chat.agent.sandbox.${name}`);
  const list = (...values: unknown[]) => values.flatMap((value) => value ?? []);
  const lists = (name: string) => (setting(`fileSystem.${name}`) ?? {}) as Record<string, unknown>;
  const earlier = lists(process.platform === 'darwin' ? 'mac' : 'linux');
  const { readwritePaths, readonlyPaths, deniedPaths } = lists('userConfiguredPaths');
  const unlessDenied = (paths: unknown) => list(paths).filter((path) => !list(deniedPaths).includes(path));
  return {
    allowWrite: list(earlier.allowWrite, unlessDenied(readwritePaths)),
    denyWrite: list(earlier.denyWrite, readonlyPaths),
    allowRead: list(earlier.allowRead, unlessDenied(readonlyPaths)),
    denyRead: list(earlier.denyRead, deniedPaths),
    ...editorNetwork(read),
    autoApprove: setting('allowAutoApprove'),
    allowUnsandboxedCommands: setting('allowUnsandboxedCommands'),
  };
}

function editorNetwork(read: Read): Partial<Record<keyof SandboxSettings, unknown>> {
  const hosts = (name: string) =>
    [read(name) ?? []]
      .flat()
      .map((entry) => (typeof entry === 'string' ? entry.replace(/^\w+:\/\/|\/.*/g, '') : entry));
  const allowNetwork = read('chat.agent.sandbox.network.allowNetwork');
  if (allowNetwork !== undefined) {
    const allowedDomains = hosts('chat.agent.sandbox.network.allowedDomains');
    return {
      network: allowNetwork !== true ? 'off' : allowedDomains.length > 0 ? 'limited' : 'on',
      allowedDomains,
      deniedDomains: hosts('chat.agent.sandbox.network.deniedDomains'),
      allowLocalNetwork: read('chat.agent.sandbox.network.allowLocalNetwork'),
    };
  }
  // As in 1.139, where the lists count only while the network is not open.
  if (read('chat.agent.sandbox.allowNetwork') === true || read('chat.agent.sandbox.enabled') === 'allowNetwork') {
    return { network: 'on', allowLocalNetwork: true };
  }
  return {
    network: 'limited',
    allowedDomains: hosts('chat.agent.allowedNetworkDomains'),
    deniedDomains: hosts('chat.agent.deniedNetworkDomains'),
    allowLocalNetwork: true,
  };
}
