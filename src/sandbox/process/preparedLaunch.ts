import type { FileRules } from '../files/fileRules';
import type { Network } from '../network/network';
import type { SandboxSettings } from '../settings';

/** What each system's way of starting a confined program is given. */
export interface PreparedLaunch {
  settings: SandboxSettings;
  rules: FileRules;
  network: Network;
  searchPath: string;
  /** Writes the start script, and returns its path. `env` is added to the launch's. */
  writeScript(env?: Record<string, string>, preamble?: string[]): string;
  /** The runtime's command line for running `command` under the rules. */
  wrap(command: string): Promise<string>;
  /** Tells the person and the agent. */
  warn(text: string): void;
  /** To be called when nothing runs in this sandbox any more. */
  onGone: () => void;
}
