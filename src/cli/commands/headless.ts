import { parseEventNames, type EventName } from '../../headless/eventNames';
import { SCREEN } from '../../tools/limits';
import { ADDRESS } from '../../web/address';
import type { WebServer } from '../../web/server';
import { UsageError, type Command } from '../command';
import { ALLOW_ORIGIN, listenOptions, warnIfExposed, type ListenValues } from '../listenOptions';

export const headless: Command<ListenValues & { size?: string; subscribe?: string[] }> = {
  operands: '[COMMAND...]',
  summary: "Run one terminal with ht's protocol: JSON commands in, JSON events out.",
  details:
    'The command is bash unless one is given. Put -- before one that has options: headless -- python3 -q\n' +
    'Each line of standard input is a command: sendKeys, input, resize, takeSnapshot or getView.',
  options: {
    size: { value: 'COLSxROWS', help: 'By default 120x40.' },
    subscribe: { value: 'EVENTS', multiple: true, help: 'Print these, as in init,output,resize,snapshot,state,exit.' },
    listen: {
      ...{ short: 'l', value: '[ADDRESS]', valueIf: ADDRESS },
      help: 'Serve a live page, /ws/events and /ws/alis. By default on a free port of 127.0.0.1.',
    },
    token: { help: 'On by default. With --no-token, any program on this machine can connect.' },
    ...ALLOW_ORIGIN,
  },

  async run(values, command) {
    const options = {
      size: parseSize(values.size ?? '120x40'),
      subscribe: parseSubscription(values.subscribe ?? []),
      listen: values.listen === undefined ? undefined : listenOptions(values),
    };
    const { runSession } = await import('../../headless/session');
    await runSession({ ...options, command, onListening });
    // Standard input may still be open.
    process.exit();
  },
};

/** ht's clients find the address by these words. */
function onListening(server: WebServer): void {
  console.error(`HTTP server listening on ${server.address}\nlive preview available at ${server.url}`);
  warnIfExposed(server);
}

function parseSize(text: string): { cols: number; rows: number } {
  const [cols = NaN, rows = NaN] = /^(\d+)x(\d+)$/i.exec(text)?.slice(1).map(Number) ?? [];
  const { cols: width, rows: height } = SCREEN;
  if (cols >= width.least && cols <= width.most && rows >= height.least && rows <= height.most) return { cols, rows };
  throw new UsageError(
    `--size takes columns and rows, from ${width.least}x${height.least} to ${width.most}x${height.most}, not "${text}".`,
  );
}

function parseSubscription(lists: string[]): EventName[] {
  try {
    return parseEventNames(lists.join());
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}
