/** The colours that a terminal without a renderer is taken to have, each as six hex digits. */

export type Theme = 'dark' | 'light';

export const DEFAULT_COLOURS: Record<Theme, { foreground: string; background: string }> = {
  dark: { foreground: 'cccccc', background: '181818' },
  light: { foreground: '181818', background: 'cccccc' },
};

/** As in the editor's dark themes. */
const ANSI =
  '000000 cd3131 0dbc79 e5e510 2472c8 bc3fbc 11a8cd e5e5e5 666666 f14c4c 23d18b f5f543 3b8eea d670d6 29b8db ffffff';

const CUBE_LEVELS = [0, 95, 135, 175, 215, 255];

const hex = (...parts: number[]) => Buffer.from(parts).toString('hex');

/** xterm's 256 colours: the sixteen of ANSI, a cube of six levels, and 24 greys. */
export const PALETTE: readonly string[] = [
  ...ANSI.split(' '),
  ...CUBE_LEVELS.flatMap((red) => CUBE_LEVELS.flatMap((green) => CUBE_LEVELS.map((blue) => hex(red, green, blue)))),
  ...Array.from({ length: 24 }, (_, step) => hex(8 + step * 10).repeat(3)),
];
