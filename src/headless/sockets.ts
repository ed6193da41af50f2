/** ht's two WebSockets. */
import type { WebSocket } from 'ws';
import { Outlet } from '../web/outlet';
import { feedScreen } from '../web/screenFeed';
import { ASCIICAST_V2, type SocketRoutes } from '../web/server';
import type { Source } from '../web/source';
import { parseEventNames } from './eventNames';
import type { HtEvents } from './events';
import { MarkFilter } from './markFilter';
import { Subscription } from './subscription';

/** In characters. These readers get every byte, so they are allowed more than a viewer. */
const EVENTS_BACKLOG = 8 * 1024 * 1024;

const POLICY_VIOLATION = 1008;

export function htSockets(events: HtEvents, source: Source): SocketRoutes {
  return {
    '/ws/events'(socket, query) {
      try {
        const names = parseEventNames(query.getAll('sub').join());
        const subscription = new Subscription(events, names, Outlet.of(socket, EVENTS_BACKLOG));
        socket.on('close', () => subscription.dispose());
      } catch (error) {
        // The reason for closing may have 123 bytes.
        socket.close(POLICY_VIOLATION, (error as Error).message.replace(/[^ -~]/g, '?').slice(0, 123));
      }
    },
    '/ws/alis': (socket) => feedPlayer(events, source, socket),
  };
}

/** Today's player asks for asciicast. One that asks for nothing is older, and gets ht's header. The events are the same. */
function feedPlayer({ terminal }: HtEvents, source: Source, socket: WebSocket): void {
  const startedAt = performance.now();
  const time = () => Math.round(performance.now() - startedAt) / 1000;
  let marks: MarkFilter | undefined;
  feedScreen(source, terminal.id, socket, {
    start({ cols, rows }) {
      const isFirst = marks === undefined;
      marks = new MarkFilter();
      if (!isFirst) return [time(), 'r', `${cols}x${rows}`];
      if (socket.protocol === ASCIICAST_V2) return { version: 2, width: cols, height: rows };
      return { time: 0, cols, rows, init: terminal.dump().sequences };
    },
    draw: (text) => [time(), 'o', marks!.write(text)],
  });
}
