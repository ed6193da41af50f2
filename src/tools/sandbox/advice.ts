/** What an agent is told when the sandbox has stopped it. */
import { SandboxRefusal, SandboxUnavailable, type Block } from '../../sandbox/errors';
import { cut } from '../../text/budget';
import type { WaitResult } from '../definitions/schemas';
import type { Call } from '../tool';
import { sandboxOf, whyNoWayOut } from './placement';

/** Enough for two causes and the next step. */
const NOTE_BYTES = 500;

/** What a result must leave free for `addBlockNote`, which needs the output first. */
export function roomForBlockNote(call: Call, id: string, maxBytes: number): number {
  return sandboxAround(call, id) ? Math.min(NOTE_BYTES, Math.floor(maxBytes / 4)) : 0;
}

/** Adds a note if the sandbox has blocked something in the result's terminal. */
export function addBlockNote(call: Call, result: WaitResult, maxBytes: number): void {
  const blocks = sandboxAround(call, result.id)?.takeBlocks(result.output) ?? [];
  if (blocks.length === 0) return;
  const note = cut(describeBlocks(call, blocks), roomForBlockNote(call, result.id, maxBytes));
  result.notes = [...(result.notes ?? []), note];
}

/** Adds the next step to an error of the sandbox's, and lets the person know of one that only they can cure. */
export function withSandboxAdvice(call: Call, error: Error): Error {
  if (error instanceof SandboxRefusal) return new Error(describeBlocks(call, [error.block]), { cause: error });
  if (!(error instanceof SandboxUnavailable)) return error;
  const text = `The sandbox is on but cannot be used, so nothing was started. ${error.message}`;
  call.registry.sandbox.warnOnce(text);
  const next = mayAskToLeave(call) ? ', or call again with unsandboxed: true, which asks them' : '';
  return new Error(`${text} Tell the person${next}.`, { cause: error });
}

function describeBlocks(call: Call, blocks: Block[]): string {
  const settings = [...new Set(blocks.flatMap(({ setting }) => (setting ? [`sandbox.${setting}`] : [])))];
  const steps = [
    ...(mayAskToLeave(call) ? ['call again with unsandboxed: true and no id, which asks the person'] : []),
    ...(settings.length > 0 ? [`have the person change ${settings.join(' or ')}`] : []),
  ];
  const causes = blocks.map(({ what }) => `${what}.`).join(' ');
  if (blocks.every(({ needsNoStep }) => needsNoStep)) return causes;
  return `${causes} If the task needs that, ${steps.join(', or ') || 'tell the person'}.`;
}

function mayAskToLeave({ registry, caller }: Call): boolean {
  const sandbox = sandboxOf(registry.settings, caller);
  return sandbox !== undefined && whyNoWayOut(caller, sandbox) === undefined;
}

function sandboxAround({ registry }: Call, id: string) {
  return registry.all.find(({ terminal }) => terminal.id === id)?.sandbox;
}
