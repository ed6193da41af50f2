/** The colours of terminal text in each theme, as in the editor's default ones. Each is six hex digits. */

export type Theme = 'dark' | 'light';

export interface Colours {
  foreground: string;
  background: string;
  /** Black, red, green, yellow, blue, magenta, cyan and white, and then their bright forms. */
  ansi: string[];
}

const ANSI = {
  dark: '000000 cd3131 0dbc79 e5e510 2472c8 bc3fbc 11a8cd e5e5e5 666666 f14c4c 23d18b f5f543 3b8eea d670d6 29b8db ffffff',
  light:
    '000000 cd3131 107c10 949800 0451a5 bc05bc 0598bc a5a5a5 666666 cd3131 14ce14 b5ba00 0451a5 bc05bc 0598bc d0d0d0',
};

export const COLOURS: Record<Theme, Colours> = {
  dark: { foreground: 'cccccc', background: '181818', ansi: ANSI.dark.split(' ') },
  light: { foreground: '3b3b3b', background: 'ffffff', ansi: ANSI.light.split(' ') },
};
