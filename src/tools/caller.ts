import type { SandboxSettings } from '../sandbox/settings';

/** Who makes a call, which decides what it has to pass. */
export interface Caller {
  /**
   * An `agent` is subject to everything. An `extension` is code that could start a process by itself, and an agent of a
   * `standalone` server has a client that asks, so they are never asked about; deny rules, pause and takeover hold for
   * them. A `person` has typed the input into a picker, and passes.
   */
  kind: 'agent' | 'standalone' | 'extension' | 'person';
  name: string;
  /** Tells apart callers of one name, such as two sessions of one MCP client, so that each has its own shells. */
  session?: string;
  /** Where its terminals start, if not in the workspace's folder. */
  cwd?: string;
  /** What its terminals inherit in place of the host's environment. Only a `standalone` caller's is used. */
  env?: Record<string, string | undefined>;
  /** Deny rules of its own, besides the user's. */
  deny?: string[];
  /** Sandbox settings of its own, which can only tighten the user's. */
  sandbox?: Partial<SandboxSettings>;
  /** This call asks for a terminal outside the sandbox. */
  unsandboxed?: boolean;
  /** The question that was answered with yes for this call. */
  approval?: Approval;
}

export interface Approval {
  fingerprint: string;
  /** Who answered, for the log. */
  by: string;
  /** The person is known to have given the answer, which a chat's confirmation never shows. */
  isPersons?: boolean;
}

/** What a caller's shells, and its place in each terminal's output, are kept under. */
export function sessionName({ name, session = name }: Caller): string {
  return session;
}
