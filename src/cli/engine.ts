import type { Caller } from '../tools/caller';
import type { Outcome } from '../tools/dispatch';

export type Agent = Pick<Caller, 'name' | 'session'>;

/** Where an MCP server's terminals live: in a window's host, or in this process. */
export interface Engine {
  /** Whether a person can see the terminals without attaching to them. */
  readonly hasWindow: boolean;
  call(agent: Agent, tool: string, input: unknown, signal: AbortSignal): Promise<Outcome>;
  close(): Promise<void>;
}
