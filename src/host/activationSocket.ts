/**
 * How a client outside the editor reaches a window whose host has not been started. The window listens on a socket of
 * its own. Whoever connects makes it start its host, and is told the name of the host's record.
 */
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { findRecords, listen, removeTraces, serving, type HostRecord, type Listener } from './records';

/** Time for a busy extension host to answer, and to start a host. */
const REPLY_MS = 30_000;

type Reply = { host: string } | { error: string };

export function listenForActivation(
  application: string,
  folders: string[],
  host: () => Promise<HostRecord>,
): Promise<Listener<'window'>> {
  return listen('window', { application, folders, focusedAt: Date.now() }, (socket) => {
    socket.on('error', () => socket.destroy());
    void host()
      .then(
        ({ name }): Reply => ({ host: name }),
        (error: Error): Reply => ({ error: error.message }),
      )
      .then((reply) => socket.end(JSON.stringify(reply)));
  });
}

/** The host of the window that has `directory` open, or undefined if none has. Of two, that which was used last. */
export async function activateWindow(directory: string): Promise<HostRecord | undefined> {
  const windows = findRecords('window').sort((a, b) => b.focusedAt - a.focusedAt);
  for (const window of serving(windows, directory)) {
    const socket = connect(window.socket);
    socket.setTimeout(REPLY_MS, () => socket.destroy(new Error('The VS Code window does not answer. Reload it.')));
    // An error with a code is a window that has closed.
    const received = await text(socket).catch((error: NodeJS.ErrnoException) => {
      if (error.code === 'ECONNREFUSED') removeTraces(window.name);
      return error.code ? '' : Promise.reject(error);
    });
    if (received === '') continue;
    const reply = JSON.parse(received) as Reply;
    if ('error' in reply) throw new Error(reply.error);
    return findRecords('host').find(({ name }) => name === reply.host);
  }
  return undefined;
}
