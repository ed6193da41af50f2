/** The colours that a terminal without a renderer is taken to have, each as six hex digits. */

import { COLOURS, type Theme } from '../../text/colours';

export type { Theme };

export const DEFAULT_COLOURS: Record<Theme, { foreground: string; background: string }> = {
  dark: { foreground: 'cccccc', background: '181818' },
  light: { foreground: '181818', background: 'cccccc' },
};

const CUBE_LEVELS = [0, 95, 135, 175, 215, 255];

const hex = (...parts: number[]) => Buffer.from(parts).toString('hex');

/** xterm's 256 colours: the sixteen of ANSI, a cube of six levels, and 24 greys. */
export const PALETTE: readonly string[] = [
  ...COLOURS.dark.ansi,
  ...CUBE_LEVELS.flatMap((red) => CUBE_LEVELS.flatMap((green) => CUBE_LEVELS.map((blue) => hex(red, green, blue)))),
  ...Array.from({ length: 24 }, (_, step) => hex(8 + step * 10).repeat(3)),
];
