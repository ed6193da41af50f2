import type { Keyboard } from '../input/keyboard';
import type { Tracker } from '../tracker';
import type { Shell } from './shell';

/** Time for a shell to begin reading a line that it has announced, and to answer Ctrl+C. */
export const INTERRUPT_MS = 2000;

/** Presses Ctrl+C. Where PowerShell is reading a line by itself, resolves once it has given that line up. */
export async function interrupt(tracker: Tracker, keyboard: Keyboard, presses: number): Promise<void> {
  keyboard.stopSending();
  const isReading = followPlainRead(tracker);
  // Until it has made Ctrl+C a key, which it does only after our mark, PowerShell would take the signal and read on.
  const { termios } = tracker.poller;
  const deadline = performance.now() + INTERRUPT_MS;
  while (isReading() && performance.now() < deadline) {
    await termios.readNow();
    // By then it has asked where the cursor is, and the answer has to reach it before the key.
    tracker.backend.process?.drain();
    if (!termios.last?.signals) break;
  }
  await keyboard.interrupt(presses);
  if (isReading()) await tracker.waitUntil(() => !isReading(), performance.now() + INTERRUPT_MS);
}

/** Returns a test of whether PowerShell is still at the line that it reads now without PSReadLine, if there is one. */
function followPlainRead(tracker: Tracker): () => boolean {
  const { shell } = tracker;
  if (!shell || !readsPlainly(shell)) return () => false;
  const { generation } = shell;
  return () => !tracker.ending && shell.generation === generation && readsPlainly(shell);
}

function readsPlainly({ reads, hasPlainEditor, takesCommandLine }: Shell): boolean {
  return reads !== undefined || (hasPlainEditor && takesCommandLine);
}
