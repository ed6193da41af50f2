/**
 * Holds a random value for each launch. Every descendant inherits it, so it identifies those that have left both
 * their parent and their session.
 */
export const SESSION_VARIABLE = 'AGENT_TERMINALS_SESSION';

/** One live process. Zombies are left out of every table. */
export interface ProcessEntry {
  pid: number;
  parent: number;
  /** The pid of the session's leader. */
  session: number;
  /** When it started, in any form. Tells it from a later process with the same pid. */
  started: string;
  /** Its value of `SESSION_VARIABLE`, if it has one and belongs to this user. */
  marker?: string;
}

export type ProcessTable = readonly ProcessEntry[];
