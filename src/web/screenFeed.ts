import type { WebSocket } from 'ws';
import type { Entry } from './messages';
import { Outlet } from './outlet';
import type { Source, Stop } from './source';

/** The messages of one protocol. */
export interface ScreenFormat {
  /** The drawing starts anew, at this terminal's size. */
  start(entry: Entry): unknown;
  draw(text: string): unknown;
}

/** Keeps a viewer's drawing of one terminal up to date. One that falls behind is drawn anew once it has caught up. */
export function feedScreen(source: Source, key: string, socket: WebSocket, format: ScreenFormat): void {
  const outlet = Outlet.of(socket);
  let following: { size: string; stop: Stop } | undefined;

  function stop(): void {
    following?.stop();
    following = undefined;
  }
  function update(): void {
    if (socket.readyState !== socket.OPEN) return;
    const entry = source.entries().find((candidate) => candidate.key === key);
    if (!entry) return socket.close(1000, 'ended');
    const size = `${entry.cols}x${entry.rows}`;
    if (outlet.isBehind || following?.size === size) return;
    stop();
    outlet.send(format.start(entry));
    following = {
      size,
      stop: source.follow(entry, (text) => (outlet.isBehind ? queueMicrotask(stop) : outlet.send(format.draw(text)))),
    };
  }

  const stopListening = source.onChange(update);
  outlet.on('caughtUp', update);
  socket.on('close', () => {
    stopListening();
    stop();
  });
  update();
}
