import type { Mirror, Terminal } from '../terminal';
import { oneLine } from '../text/visible';
import { entryOf, type Source } from '../web/source';

/** One terminal of this process, for the page and the player. */
export function terminalSource(terminal: Terminal): Source {
  const mirrors = new Set<Mirror>();
  terminal.on('exit', () => mirrors.forEach((mirror) => mirror.flush()));
  return {
    name: terminal.info.title,
    entries() {
      const { title, activity, lastKnownStatus, ending, exitCode, size } = terminal.info;
      const command = oneLine(activity.command, 200);
      return [entryOf({ id: terminal.id, title, command, ...lastKnownStatus, ...(ending ?? { exitCode }), ...size })];
    },
    onChange(listener) {
      // A change can come in the middle of a chunk of output, where no drawing can start.
      const soon = () => queueMicrotask(listener);
      terminal.on('change', soon);
      return () => terminal.off('change', soon);
    },
    follow({ cols, rows }, write) {
      const mirror = terminal.mirrorTo({ write, congested: false }, { cols, rows });
      mirrors.add(mirror);
      return () => {
        mirror.dispose();
        mirrors.delete(mirror);
      };
    },
  };
}
