import type { SandboxSettings } from './settings';

/** Something that the sandbox has stopped. */
export interface Block {
  /** A sentence, without its full stop. */
  what: string;
  /** The setting that would allow it, if one would. */
  setting?: keyof SandboxSettings;
  /** It is only for the agent to know. */
  needsNoStep?: boolean;
}

/** The sandbox refuses what an agent asked the engine itself to do. */
export class SandboxRefusal extends Error {
  constructor(readonly block: Block) {
    super(`${block.what}.`);
  }
}

/** The sandbox is wanted and cannot be had. The message says what to install or change. */
export class SandboxUnavailable extends Error {}
