/** On which side of the sandbox a call acts. */
import { boundaryOf, DEFAULT_SANDBOX, isAsStrict, tighten, type SandboxSettings } from '../../sandbox/settings';
import type { Caller } from '../caller';
import type { ManagedTerminal } from '../registry/managedTerminal';
import type { Settings } from '../settings';

/** `unneeded`: no sandbox applies to this caller. */
export type Placement = { side: 'unneeded' } | { side: 'inside' | 'outside'; sandbox: SandboxSettings };

/** The sandbox that applies to a caller. A person, and an extension, could start any process by themselves. */
export function sandboxOf(settings: Settings, caller: Caller): SandboxSettings | undefined {
  if (caller.kind === 'person' || caller.kind === 'extension') return undefined;
  const own = settings.sandbox ?? DEFAULT_SANDBOX;
  const sandbox = caller.sandbox ? tighten(own, caller.sandbox) : own;
  return sandbox.enabled ? sandbox : undefined;
}

/** Of a call that acts on `managed`, or else opens a terminal. One that was confined more loosely counts as outside. */
export function placementOf(settings: Settings, caller: Caller, managed?: ManagedTerminal): Placement {
  const sandbox = sandboxOf(settings, caller);
  if (!sandbox) return { side: 'unneeded' };
  const inside = managed ? managed.sandbox && isAsStrict(managed.sandbox.settings, sandbox) : !caller.unsandboxed;
  return { side: inside ? 'inside' : 'outside', sandbox };
}

/** What the person is shown of a terminal. Undefined while there is nothing to tell apart. */
export function isSandboxed({ sandbox: wanted }: Settings, { sandbox }: ManagedTerminal): boolean | undefined {
  if (!wanted?.enabled) return sandbox && true;
  return sandbox !== undefined && isAsStrict(sandbox.settings, wanted);
}

/** Whether this terminal is confined exactly as a new one for this call would be. */
export function isPlacedAsWanted(settings: Settings, caller: Caller, { sandbox }: ManagedTerminal): boolean {
  const wanted = placementOf(settings, caller);
  if (wanted.side !== 'inside') return sandbox === undefined;
  return sandbox !== undefined && boundaryOf(sandbox.settings) === boundaryOf(wanted.sandbox);
}

/** Why an agent cannot even ask to act outside the sandbox, if it cannot. */
export function whyNoWayOut(caller: Caller, sandbox: SandboxSettings): string | undefined {
  if (!sandbox.allowUnsandboxedCommands) return 'allowUnsandboxedCommands is off';
  return caller.kind === 'standalone' ? 'there is no VS Code window in which to ask the person' : undefined;
}
