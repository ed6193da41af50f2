/**
 * How a client outside the editor reaches a window whose host has not been started. The window listens on a socket of
 * its own. Whoever connects makes it start its host, and is told the name of the host's record.
 */
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { findRecords, listen, serving, type HostRecord, type Listener } from './records';

/** Time for a busy extension host to answer, and to start a host. */
const ANSWER_MS = 30_000;

type Answer = { host: string } | { error: string };

export function hangDoorbell(
  application: string,
  folders: string[],
  host: () => Promise<HostRecord>,
): Promise<Listener<'window'>> {
  return listen('window', { application, folders, focusedAt: Date.now() }, (socket) => {
    socket.on('error', () => socket.destroy());
    void host()
      .then(
        ({ name }): Answer => ({ host: name }),
        (error: Error): Answer => ({ error: error.message }),
      )
      .then((answer) => socket.end(JSON.stringify(answer)));
  });
}

/** The host of the window that has `directory` open, or undefined if none has. Of two, that which was used last. */
export async function ringDoorbell(directory: string): Promise<HostRecord | undefined> {
  const windows = findRecords('window').sort((a, b) => b.focusedAt - a.focusedAt);
  for (const window of serving(windows, directory)) {
    const socket = connect(window.socket);
    socket.setTimeout(ANSWER_MS, () => socket.destroy(new Error('The VS Code window does not answer. Reload it.')));
    // An error with a code is a window that has closed.
    const reply = await text(socket).catch((error: NodeJS.ErrnoException) => (error.code ? '' : Promise.reject(error)));
    if (reply === '') continue;
    const answer = JSON.parse(reply) as Answer;
    if ('error' in answer) throw new Error(answer.error);
    return findRecords('host').find(({ name }) => name === answer.host);
  }
  return undefined;
}
