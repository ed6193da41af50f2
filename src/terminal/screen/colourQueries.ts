import { DEFAULT_COLOURS, PALETTE, type Theme } from './palette';
import type { Xterm } from './xterm';

/** Without a renderer the emulator has no colours to report, and a program that asks would wait for them. */
export function answerColourQueries(xterm: Xterm, theme: Theme, reply: (text: string) => void): void {
  const report = (which: string, colour: string | undefined) => {
    const parts = colour?.match(/../g)?.map((part) => part + part);
    if (parts) reply(`\x1b]${which};rgb:${parts.join('/')}\x1b\\`);
  };
  const { foreground, background } = DEFAULT_COLOURS[theme];
  // OSC 10, 11 and 12: the text, the background and the cursor. Each further `?` asks for the next of them.
  const special = [foreground, background, foreground];
  for (const first of special.keys()) {
    xterm.parser.registerOscHandler(10 + first, (text) => {
      text.split(';').forEach((value, at) => value === '?' && report(`${10 + first + at}`, special[first + at]));
      return true;
    });
  }
  xterm.parser.registerOscHandler(4, (text) => {
    for (const [, index] of text.matchAll(/(?<=^|;)(\d+);\?/g)) report(`4;${index}`, PALETTE[Number(index)]);
    return true;
  });
}
