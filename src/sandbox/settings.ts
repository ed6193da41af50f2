/** What the person decides about the sandbox. docs/sandbox.md explains each setting. */
import { isIP } from 'node:net';
import type * as z from 'zod';
import type { sandboxFields } from './fields';
import { NETWORK_MODES } from './network/modes';

export interface SandboxSettings extends z.output<z.ZodObject<typeof sandboxFields>> {
  /** What is wrong with the settings as they were written. Nothing starts in the sandbox until it is corrected. */
  problem?: string;
}

export const DEFAULT_SANDBOX: SandboxSettings = {
  enabled: false,
  allowWrite: [],
  denyWrite: [],
  allowRead: [],
  denyRead: [],
  network: 'on',
  allowedDomains: [],
  deniedDomains: [],
  allowLocalNetwork: false,
  allowUnixSockets: false,
  autoApprove: true,
  allowUnsandboxedCommands: true,
};

/** `base`, with whatever in `wishes` is stricter. This is all that a workspace or an MCP client can do to it. */
export function tighten(base: SandboxSettings, wishes: Partial<SandboxSettings>): SandboxSettings {
  const other = { ...base, ...wishes };
  const both = (name: 'allowWrite' | 'allowRead') =>
    base[name].filter((path) => other[name].includes(path) && !isNewlyHidden(path));
  const isNewlyHidden = (path: string) => other.denyRead.includes(path) && !base.denyRead.includes(path);
  const either = (name: 'denyWrite' | 'denyRead' | 'deniedDomains') => [...new Set([...base[name], ...other[name]])];
  const problem = base.problem ?? other.problem;
  return {
    enabled: base.enabled || other.enabled,
    allowWrite: both('allowWrite'),
    denyWrite: either('denyWrite'),
    allowRead: both('allowRead'),
    denyRead: either('denyRead'),
    network: NETWORK_MODES.find((mode) => mode === base.network || mode === other.network)!,
    allowedDomains: [...new Set([...base.allowedDomains, ...other.allowedDomains])].filter(
      (entry) => admits(base, entry) && admits(other, entry),
    ),
    deniedDomains: either('deniedDomains'),
    allowLocalNetwork: base.allowLocalNetwork && other.allowLocalNetwork,
    allowUnixSockets: base.allowUnixSockets && other.allowUnixSockets,
    // Whoever only turns the sandbox on must not thereby end the person's questions.
    autoApprove: base.enabled && base.autoApprove && other.autoApprove,
    allowUnsandboxedCommands: base.allowUnsandboxedCommands && other.allowUnsandboxedCommands,
    ...(problem !== undefined && { problem }),
  };
}

/** The part of the settings that a terminal keeps from its start, in a form that can be compared. */
export function boundaryOf(settings: SandboxSettings): string {
  const { allowWrite, denyWrite, allowRead, denyRead, allowUnixSockets } = settings;
  return JSON.stringify([allowWrite, denyWrite, allowRead, denyRead, allowUnixSockets, networkOf(settings)]);
}

export function networkOf(settings: SandboxSettings): string {
  const { network, allowedDomains, deniedDomains, allowLocalNetwork, allowUnixSockets } = settings;
  return JSON.stringify([network, allowedDomains, deniedDomains, allowLocalNetwork, allowUnixSockets]);
}

/** Whether a terminal that started under `earlier` can do nothing that `current` forbids. */
export function isAsStrict(earlier: SandboxSettings, current: SandboxSettings): boolean {
  return boundaryOf(tighten(earlier, current)) === boundaryOf(earlier);
}

/** Whether these settings let a program reach what an entry of `allowedDomains` names. */
function admits({ network, allowedDomains, allowLocalNetwork }: SandboxSettings, entry: string): boolean {
  if (allowedDomains.includes(entry)) return true;
  return network === 'on' && (allowLocalNetwork || !namesAddress(entry));
}

/** Such an entry opens a local address, which no other name does. */
export function namesAddress(entry: string): boolean {
  const host = entry.replace(/:\d+$/, '');
  return host.startsWith('[') || isIP(host) !== 0 || /(?:^|\.)localhost$/i.test(host);
}
