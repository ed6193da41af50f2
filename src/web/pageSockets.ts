/** The two sockets that the page opens. */
import type { WebSocket } from 'ws';
import type { ListMessage, ScreenMessage } from './messages';
import { Outlet } from './outlet';
import { feedScreen } from './screenFeed';
import type { SocketRoutes } from './server';
import type { Source } from './source';

export function pageSockets(source: Source): SocketRoutes {
  return {
    '/ws/terminals': (socket) => feedList(source, socket),
    '/ws/screen': (socket, query) =>
      feedScreen(source, query.get('key') ?? '', socket, {
        start: ({ cols, rows }): ScreenMessage => ({ cols, rows }),
        draw: (draw): ScreenMessage => ({ draw }),
      }),
  };
}

function feedList(source: Source, socket: WebSocket): void {
  const outlet = Outlet.of(socket);
  let sent = '';
  const update = () => {
    const message: ListMessage = { name: source.name, terminals: source.entries() };
    const text = JSON.stringify(message);
    if (outlet.isBehind || text === sent) return;
    sent = text;
    outlet.send(message);
  };
  socket.on('close', source.onChange(update));
  outlet.on('caughtUp', update);
  update();
}
