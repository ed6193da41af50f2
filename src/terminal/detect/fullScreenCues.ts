import type { ScreenModes } from '../screen/screen';

export interface FullScreen {
  text: string;
  /** Whether it has been sent keys, and is still up. */
  hadKeys: boolean;
}

/** Any program can be interrupted, so this hint says nothing. */
const INTERRUPT_HINT = /(?:(?:press|hit) +)?(?:ctrl.c|\^c)\b(?: +to +\w+)?/gi;

const SIGNS_OF_KEYS = [
  // Buttons.
  /< {0,8}\p{Lu}[\p{L} ]{0,20}>|[│[] {1,8}(?:ok|yes|cancel) {1,8}[│\]]/iu,
  // Hints.
  /\b(?:press|quit|exit|help|esc|navigate|select|choose)\b|\bF\d{1,2}\b|↑.?↓/i,
  // A menu's pointer, and the rows past the end of a file in vi.
  /^[│ ]{0,200}[❯›▸▶>] |^~$/m,
];

/** A row that holds only a bar and a percentage. */
const GAUGE = /^ {0,500}[│|[█░▒▓#=][─-▟|[\]#=>. -]{0,500}\d{1,3} ?%[─-▟|[\]#=>. -]{0,500}$/m;

/** Tells a full screen that takes keys from one that only displays, by what it shows and the keys that it asked for. */
export function fullScreenTakesKeys({ text, hadKeys }: FullScreen, modes: ScreenModes): boolean {
  const shown = text.replace(INTERRUPT_HINT, '');
  if (SIGNS_OF_KEYS.some((sign) => sign.test(shown))) return true;
  return (hadKeys || modes.applicationCursorKeys || modes.bracketedPaste || modes.reportsMouse) && !GAUGE.test(text);
}
