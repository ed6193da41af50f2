import type { Screen } from '../screen/screen';
import { parseMark } from './marks';
import type { Shell } from './shell';

/**
 * The shells that send a terminal marks: ours first, then each that was entered from it. Each has a nonce of its own,
 * and is never told an outer one's, so a remote machine cannot pass for the shell that runs ssh.
 */
export class ShellStack {
  private readonly shells: Shell[] = [];

  /** `onLeft` hears of the shells that are gone, the outermost first. */
  constructor(
    screen: Screen,
    private readonly onLeft: (shells: Shell[]) => void,
  ) {
    screen.on('mark', (text) => this.onMark(text));
  }

  get all(): readonly Shell[] {
    return this.shells;
  }

  push(shell: Shell): void {
    this.shells.push(shell);
  }

  /** Forgets this shell, and those inside it. */
  remove(shell: Shell | undefined): void {
    const index = shell ? this.shells.indexOf(shell) : -1;
    if (index < 0) return;
    const left = this.shells.splice(index);
    for (const { channel } of left) channel.close();
    this.onLeft(left);
  }

  private onMark(text: string): void {
    for (const [index, shell] of this.shells.entries()) {
      const mark = parseMark(text, shell.channel.nonce);
      if (!mark) continue;
      if (mark.kind === 'leaving') return this.remove(shell);
      // An outer shell speaks only once it has the terminal back.
      this.remove(this.shells[index + 1]);
      return shell.onMark(mark);
    }
  }
}
