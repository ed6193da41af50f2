import type { Integration } from './integrations';

/** How commands get to a shell: by a private folder for one that we started, and through the terminal for any other. */
export interface ShellChannel {
  readonly integration: Integration;
  /** Every mark from this shell ends with it, so that printed text cannot pass for one. */
  readonly nonce: string;
  /** Present for a shell that we did not start. */
  readonly inner?: InnerShell;
  /** Leaves a command for the trigger to run, and the text that it is to print first. */
  leaveCommand(command: string, display: string, encode: (text: string) => Buffer): void;
  /** Asks the shell to throw away, before its next prompt, whatever input is still unread, if it can. */
  requestDiscard(): void;
  close(): void;
}

export interface InnerShell {
  readonly kind: 'bash' | 'zsh' | 'fish' | 'sh';
  /** The command that led to it, such as `ssh host`. */
  readonly enteredBy: string;
  /** Whether it is what the user's start-up files led to, as against a place that someone has entered. */
  readonly isUsersOwn: boolean;
  /** The shell has said that it is reading. If one line cannot hold the command, it will ask again for all of it. */
  sendCommand(takes: 'line' | 'all'): void;
}
