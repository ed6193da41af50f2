import { chooseShell } from '../tools/launch/shellChoice';
import type { Call } from '../tools/tool';

/** Whether a call would start a process. Only then is it worth waiting for the window to check its environment. */
export function startsProcess(call: Call, tool: string, input: unknown): boolean {
  if (tool !== 'pty_run') return tool === 'pty_spawn';
  if ((input as { id?: unknown } | undefined)?.id) return false;
  try {
    return 'start' in chooseShell(call, undefined, undefined);
  } catch {
    // The call itself reports why.
    return false;
  }
}
