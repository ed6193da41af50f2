import type { Keyboard } from '../input/keyboard';
import type { Tracker } from '../tracker';
import type { Shell } from './shell';

/** Time for a shell to begin reading a line that it has announced, and to answer Ctrl+C. */
export const INTERRUPT_MS = 2000;

/**
 * Presses Ctrl+C. A shell marks a prompt just before it begins to read there, and both bash and PowerShell read on
 * after a signal that comes in between. So at a prompt the key waits until the shell is reading.
 */
export async function interrupt(tracker: Tracker, keyboard: Keyboard, presses: number): Promise<void> {
  const { shell, poller } = tracker;
  keyboard.stopSending();
  const isAtLine = followLine(tracker);
  if (shell && readsPlainly(shell)) await untilCtrlCIsKey(tracker, isAtLine);
  else if (shell?.isEditing && poller.isResting) await untilEditorReads(tracker);
  await keyboard.interrupt(presses);
  if (isAtLine()) await tracker.waitUntil(() => !isAtLine(), performance.now() + INTERRUPT_MS);
}

/** Returns a test of whether the shell is still at a line where it seems to wait until it has acted on Ctrl+C. */
function followLine(tracker: Tracker): () => boolean {
  const { shell } = tracker;
  const isAtLine = () => !!shell && !tracker.ending && (shell.phase === 'continuing' || readsPlainly(shell));
  const wasAtLine = isAtLine();
  const generation = shell?.generation;
  return () => wasAtLine && isAtLine() && shell?.generation === generation;
}

/** Whether PowerShell is reading a line without PSReadLine. */
function readsPlainly({ reads, hasPlainEditor, takesCommandLine }: Shell): boolean {
  return reads !== undefined || (hasPlainEditor && takesCommandLine);
}

async function untilCtrlCIsKey({ poller: { termios }, backend }: Tracker, isAtLine: () => boolean): Promise<void> {
  const deadline = performance.now() + INTERRUPT_MS;
  do await termios.readNow();
  while (termios.last?.signals && isAtLine() && performance.now() < deadline);
  // By now it has asked where the cursor is, and the answer has to reach it before the key.
  backend.process?.drain();
}

/** The poller goes back to rest as soon as it finds the line editor asleep on the terminal. */
async function untilEditorReads(tracker: Tracker): Promise<void> {
  const { poller } = tracker;
  poller.resume();
  await tracker.waitUntil(() => poller.isResting || !tracker.shell?.isEditing, performance.now() + INTERRUPT_MS);
}
