/** One run of `headless`: a program, commands from standard input, and events to whoever has subscribed. */
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import type { Size } from '../backends/backend';
import { Outlet } from '../web/outlet';
import { pageSockets } from '../web/pageSockets';
import { serve, type ListenOptions, type SocketRoutes, type WebServer } from '../web/server';
import { parseCommand, type HtCommand } from './commands';
import type { EventName } from './eventNames';
import { HtEvents } from './events';
import { parseHtKey } from './keys';
import { startProgram } from './program';
import { htSockets } from './sockets';
import { Subscription } from './subscription';
import { terminalSource } from './terminalSource';

export interface SessionOptions {
  command: string[];
  size: Size;
  subscribe: EventName[];
  listen: ListenOptions | undefined;
  onListening(server: WebServer): void;
}

/** In characters. The program that drives us may be busy for a while, and wants every byte. */
const STDOUT_BACKLOG = 16 * 1024 * 1024;

/** Time for the program to take the last input once standard input has closed, and for a reader that we were told to leave. */
const LAST_WRITE_MS = 1000;

/** Resolves when the program has ended, or has been ended because standard input closed or a signal came. */
export async function runSession(options: SessionOptions): Promise<void> {
  // In a flood V8 would grow its young generation by 50 MB, to hold chunks that are garbage at once.
  setFlagsFromString('--semi-space-growth-factor=1');
  const { stdout, stderr } = process;
  stderr.on('error', () => {});
  const signalled = new Promise((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, resolve);
    stdout.on('error', resolve);
  });

  // The address is taken first, so that the program does not start if it cannot be had.
  const routes: SocketRoutes = {};
  const server = options.listen && (await serve(routes, options.listen));
  const terminal = await startProgram(options.command, options.size);
  const events = new HtEvents(terminal);
  const source = terminalSource(terminal);
  Object.assign(routes, htSockets(events, source), pageSockets(source));
  if (server) options.onListening(server);

  const outlet = new Outlet((text, done) => stdout.write(`${text}\n`, done), STDOUT_BACKLOG);
  new Subscription(events, options.subscribe, outlet);
  const exited = new Promise<void>((resolve) => terminal.on('exit', resolve));
  await Promise.race([exited, signalled, obeyInput(events, outlet)]);

  await terminal.close();
  await server?.close();
  const flushed = new Promise((resolve) => stdout.write('', resolve));
  await Promise.race([flushed, signalled.then(() => sleep(LAST_WRITE_MS))]);
}

/** Resolves once standard input has closed. */
async function obeyInput(events: HtEvents, outlet: Outlet): Promise<void> {
  let lineNumber = 0;
  let lastInput: Promise<void> | undefined;
  for await (const line of createInterface({ input: process.stdin, crlfDelay: Infinity })) {
    lineNumber++;
    if (line.trim() === '') continue;
    try {
      const command = parseCommand(line);
      // Each of these must get its answer, and a reader that is behind is sent only the latest.
      if (outlet.isBehind && /^(?:takeSnapshot|getView)$/.test(command.type)) await once(outlet, 'caughtUp');
      // Input is not waited for, since a program that reads none must not hold up a snapshot.
      lastInput = obey(command, events, outlet) ?? lastInput;
      events.checkState();
    } catch (error) {
      console.error(`agent-terminals: line ${lineNumber} was passed over. ${(error as Error).message}`);
    }
  }
  await Promise.race([lastInput, sleep(LAST_WRITE_MS)]);
}

/** For input, returns a promise that the program has taken it. */
function obey(command: HtCommand, events: HtEvents, outlet: Outlet): Promise<void> | undefined {
  const { terminal } = events;
  const send = (text: string) => (text === '' ? undefined : terminal.sendRaw(text));
  switch (command.type) {
    case 'input':
      return send(command.payload);
    case 'sendKeys':
      return send(terminal.strokesOf({ keys: command.keys.flatMap(parseHtKey) }).join(''));
    case 'resize': {
      const size = { cols: command.cols, rows: command.rows };
      terminal.resize(size);
      events.emit('event', { type: 'resize', data: size });
      return undefined;
    }
    case 'takeSnapshot':
      events.emit('event', { type: 'snapshot', data: events.screen() });
      return undefined;
    case 'getView':
      outlet.send({ view: events.screen().text });
      return undefined;
  }
}
