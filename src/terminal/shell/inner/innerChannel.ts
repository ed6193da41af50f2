import type { Backend } from '../../../backends/backend';
import { quote } from '../../../text/quoting';
import type { InnerShell, ShellChannel } from '../channel';
import { integrationFor, type Integration } from '../integrations';
import { newNonce } from '../marks';
import bashHooks from '../scripts/bash.sh?raw';
import fishHooks from '../scripts/fish.fish?raw';
import innerFish from '../scripts/inner.fish?raw';
import innerSh from '../scripts/inner.sh?raw';
import fishModes from '../scripts/modes.fish?raw';
import modes from '../scripts/modes.sh?raw';
import shHooks from '../scripts/sh.sh?raw';
import zshHooks from '../scripts/zsh.zsh?raw';
import { DOES_NOT_FIT, encodeLine, encodePayload, receiveLoop } from './payload';

const KINDS = {
  bash: { script: innerSh + modes + bashHooks, trigger: ' eval "${__at_in-}"' },
  zsh: { script: innerSh + modes + zshHooks, trigger: ' eval $__at_in' },
  fish: { script: innerFish + fishModes + fishHooks, trigger: ' eval $__at_in' },
  sh: { script: innerSh + modes + shHooks, trigger: ' eval "${__at_in-}"' },
};

export type ShellKind = InnerShell['kind'];

/** Sends hooks and commands to a shell through the terminal itself. */
export class InnerChannel implements ShellChannel, InnerShell {
  readonly nonce = newNonce();
  readonly integration: Integration;
  readonly inner = this;
  private readonly closed = new AbortController();
  private command: Buffer | undefined;

  constructor(
    readonly kind: ShellKind,
    private readonly backend: Backend,
    readonly enteredBy: string,
    readonly isUsersOwn: boolean,
    private readonly onClose: () => void,
  ) {
    this.integration = { ...integrationFor(kind)!, trigger: KINDS[kind].trigger };
  }

  /** Call while the probe is reading. `display` is printed first. */
  sendHooks(display: string): void {
    const script = KINDS[this.kind].script
      .replace(/^ *(?:#.*\n|\n)?/gm, '')
      .replaceAll('@NONCE@', this.nonce)
      .replace('@RECEIVE@', () => receiveLoop());
    this.send(encodePayload(Buffer.from(`printf %s ${quote(display, this.integration.dialect)}\n${script}`)));
  }

  leaveCommand(command: string, display: string, encode: (text: string) => Buffer): void {
    const { dialect } = this.integration;
    const set = (name: string, word: string) => (dialect === 'fish' ? `set -g ${name} ${word}` : `${name}=${word}`);
    const steps = [
      set('__at_display', quote(display, dialect)),
      set('__at_text', quote(command, dialect)),
      set('__at_command', '$__at_text'),
    ];
    this.command = encode(steps.join('\n'));
  }

  /** A trigger that was recalled from the history, or meant for a shell that has gone, gets no command. */
  sendCommand(takes: 'line' | 'all'): void {
    const command = this.command ?? Buffer.alloc(0);
    const payload = takes === 'line' ? encodeLine(command) : encodePayload(command);
    if (payload) this.command = undefined;
    this.send(payload ?? DOES_NOT_FIT);
  }

  /** The shell cannot be told while a program has the terminal. Approval allows for that instead. */
  requestDiscard(): void {}

  close(): void {
    this.closed.abort();
    this.onClose();
  }

  private send(payload: Buffer): void {
    void this.backend.write(payload, this.closed.signal);
  }
}
