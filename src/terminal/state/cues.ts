import type { Pattern } from '../pattern';
import type { ScreenModes } from '../screen/screen';
import type { LineModes } from './lineModes';

/** What there is to go by when the kernel cannot say whether a program waits. */
export interface Scene {
  beforeCursor: string;
  /** The last lines with text on them, leaving out those that were there when a line was last submitted. */
  recentLines: string[];
  screen: ScreenModes;
  line: LineModes | undefined;
  /** Whether `beforeCursor` is a prompt that was answered before in this terminal. */
  familiar: boolean;
  promptPatterns: Pattern[];
}

/** How strongly a scene suggests a prompt. The weaker the cue, the longer the quiet that must follow it. */
export type Cue = 'secret' | 'certain' | 'likely' | 'possible';

/** Longer text is output that has not reached its line feed. */
const MAX_PROMPT_CHARACTERS = 300;

const SECRET =
  /\b(?:pass(?:word|phrase|code|wort)|pin|secret|token|(?:verification|one-time|2fa) code|mot de passe|contraseña)\b.*[:?›»] ?[*•●]*$|(?:密码|パスワード).*[:：] ?$/i;
const CHOICE = /[[(]\s*y(?:es)?\s*[/|,]\s*no?\b[^\])]*[\])]\W{0,3}$/i;
const PROMPT_END = /[>$#%:?❯➜›»λ→：？] ?$|[)\]] $|^(?:\.\.\.|\|) +$|--More--|\(END\)$/;
const PROGRESS =
  /\d ?%\W{0,2}$|\w ?(?:\.{2,}|…) ?$|[=#█░▒▓━.-]{4}[^\w]*$|[[(]\s*\d+\s*\/\s*\d+[\])] ?$|^\s*[⠁-⣿◐-◓|/\\-] \S/;
/** "Compiling foo: ", which a result will follow. */
const ACTIVITY = /^\W*\p{L}{2,}ing\b(?!.*[>$#?] ?$)/u;
const MENU = /^\s*(?:[❯›▸▶◆◉◯] |│\s+[●○◻◼] )|\barrow[- ]keys\b|↑.?↓/i;
const PLAIN_MENU = /^\s*(?:[>→*]|\[[ x*]\]|\([ *•]\)) /;
const PRESS_ENTER = /\b(?:press|hit)\s+\W?(?:enter|return|any key)\b/i;
const PRESS_KEY = /\bpress\s+\W?\w\W?\s+(?:to|for)\b|\b(?:waiting|watching) for (?:file )?changes\b/i;
const QUESTION = /\?\s*$|^(?:please )?(?:enter|type|choose|select)\b.*:\s*$/i;

export function looksSecret(beforeCursor: string): boolean {
  return beforeCursor.length <= MAX_PROMPT_CHARACTERS && SECRET.test(beforeCursor);
}

export function cueOf(scene: Scene): Cue | undefined {
  const { beforeCursor, screen, line } = scene;
  if (looksSecret(beforeCursor)) {
    // A program that wanted a password would have turned the echo off.
    return line?.echo ? undefined : 'secret';
  }
  if (scene.promptPatterns.some((pattern) => pattern.test(beforeCursor))) return 'certain';
  if (screen.fullScreen) return 'likely';
  if (beforeCursor.trim() === '' || beforeCursor.length > MAX_PROMPT_CHARACTERS) return cueAbove(scene);
  // Line editors turn bracketed paste on for just as long as they edit.
  if (scene.familiar || (screen.bracketedPaste && !screen.cursorHidden)) return 'certain';
  if (CHOICE.test(beforeCursor) || PRESS_ENTER.test(beforeCursor)) return 'likely';
  if (PROGRESS.test(beforeCursor) || ACTIVITY.test(beforeCursor)) return undefined;
  if (PROMPT_END.test(beforeCursor) || beforeCursor.startsWith('? ')) return 'likely';
  return cueAbove(scene) ?? (beforeCursor.endsWith(' ') ? 'possible' : undefined);
}

/** Menus and hints leave the cursor below them. */
function cueAbove({ recentLines, screen, line }: Scene): Cue | undefined {
  const last = recentLines.at(-1) ?? '';
  const lastFew = recentLines.slice(-3);
  if (lastFew.some((text) => PRESS_ENTER.test(text)) || QUESTION.test(last)) return 'possible';
  // Single keys reach only a program that has left line mode.
  if (line?.canonical) return undefined;
  if (lastFew.some((text) => PRESS_KEY.test(text))) return 'possible';
  const isMenu = (text: string) => MENU.test(text) || (screen.cursorHidden && PLAIN_MENU.test(text));
  return recentLines.some(isMenu) ? 'possible' : undefined;
}
