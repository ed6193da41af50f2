import type { Pattern } from '../../text/pattern';
import type { ScreenModes } from '../screen/screen';
import { fullScreenTakesKeys, type FullScreen } from './fullScreenCues';
import type { Termios } from './termios';

/** What there is to go by when the kernel cannot say whether a program waits. */
export interface Scene {
  beforeCursor: string;
  /** The last lines with text on them, leaving out those of a question that has been answered. */
  recentLines: string[];
  screen: ScreenModes;
  termios: Termios | undefined;
  /** Whether `beforeCursor` is a prompt that was answered before in this terminal. */
  familiar: boolean;
  /** The start of `beforeCursor`, if that is a prompt at which keys have been typed, and no Enter. */
  editedPrompt: string | undefined;
  /** Whether a full screen holds a shell, as tmux's does, and the cursor is in the output of its last command. */
  belowCommand: boolean;
  /** A full screen, unless the kernel shows that the program which drew it takes keys. */
  doubted: FullScreen | undefined;
  /** Whether a REPL has taken a line, and its line editor has not come back. */
  replAtWork: boolean;
  promptPatterns: Pattern[];
}

/** How strongly a scene suggests a prompt. The weaker the cue, the longer the quiet that must follow it. */
export type Cue = 'secret' | 'certain' | 'likely' | 'possible';

/** Longer text is output, not a prompt. No expression below sees more, which bounds the time that any can take. */
const MAX_PROMPT_CHARACTERS = 300;

const PASSWORD = /\b(?:pass(?:word|phrase|code|wort)|pin|mot de passe|contraseña)\b|密码|パスワード/i;
/** Programs ask for these with the echo on as well as off. */
const CREDENTIAL = /\b(?:secret|token|api key|(?:verification|one-time|2fa) code)\b/i;
/** A question about a secret, whose answer is not one. */
const ABOUT_SECRET =
  /\b(?:password|secret|token|key) (?:name|file|path|length|id|url)\b|\b(?:name|path) (?:of|for|to)\b|^\W*(?:do|would|should|save|store|use|change|remove)\b.*\?/i;
const FIELD_END = /[:?›‣»：] {0,2}[*•●]*$/;
/** What prompt libraries put after a field whose answer they hide, whatever it asks for. */
const MASK_HINT = /\[(?:input is (?:masked|hidden)|hidden)\] *$/;
const YES_OR_NO = /[[(]y(?:es)?\/no?[\])]/i;

const CHOICE = /[[(]\s*y(?:es)?\s*[/|,]\s*no?\b[^\])]*[\])]\W{0,3}$/i;
const PAGER = /--\s?More\s?--|\(END\) ?$/i;
const SHELL_PROMPT_END = /[>$#%❯➜] $/;
/** irb's prompt for a further line, which it indents. */
const NUMBERED_PROMPT_END = /\):\d+(?::\d+)?[>*"'] +$/;
const PROMPT_END = /[>$#%:?❯➜›‣»λ→：？] ?$|[)\]] $|^(?:\.\.\.|\|) +$/;
/** `read -p 'Name '`, as against the file names and counts that a test runner leaves the cursor after. */
const OPEN_PHRASE = /^[\p{L}\s',]+ $|[^\p{L}\d\s.,] $/u;

const PROGRESS = /\d ?%\W{0,2}$|[^\s.] ?(?:\.{2,}|…) ?$|[=#█░▒▓━.-]{4}[^\w]*$|[[(]\s*\d+\s*\/\s*\d+[\])] ?$/;
const SPINNER = /^\s*[⠁-⣿◐-◓] /;
const PLAIN_SPINNER = /^\s*[|/\\-] \S/;
/** "Compiling foo: ", which a result will follow. */
const ACTIVITY = /^\W*(?!(?:string|setting|warning)\b)[a-z]{2,}ing\b(?!.*[>$#?] ?$)/i;

/** The end of a page that has no last line feed. A router's `<name>` is a prompt. */
const MARKUP = /<(?:\/[\w:.-]+|[^<>\s]*\s[^<>]*|[^<>]+\/)>$|>[^<>]*<[^<>]+>$/;

const POINTER = /^\s*(?:│\s+)?[❯›▸▶◉◯●○◻◼] /;
const PLAIN_POINTER = /^\s*(?:[>→*]|\[[ x*]\]|\([ *•]\)) /;
const NUMBERED_CHOICE = /^\s*\[?\d{1,2}[).\]] /;
/** A task list has pointers too, but no question above them. */
const MENU_QUESTION = /\?|\b(?:choose|select|pick)\b/i;
const MENU_TITLE = new RegExp(`${MENU_QUESTION.source}|:\\s*$`, 'i');
const MENU_HINT = /\barrow[- ]keys\b|↑.?↓/i;
/** The question that is open in a form: `? Name`, or `◆ Name` in a frame that ends below it. */
const OPEN_FIELD = /^[?◆▲] /;
const FRAME_END = /^└/;

const PRESS_ENTER = /\b(?:press|hit)\s+\W?(?:enter|return|any key)\b/i;
const PRESS_KEY = /\bpress\s+\W?\w\W?\s+(?:to|for)\b|\b(?:waiting|watching) for (?:file )?changes\b/i;
const QUESTION = /\?\s*$|^(?:please )?(?:enter|type|choose|select)\b.*:\s*$/i;

export function looksSecret(beforeCursor: string): boolean {
  if (!isShort(beforeCursor)) return false;
  const isField = FIELD_END.test(beforeCursor) || beforeCursor.startsWith('? ');
  return MASK_HINT.test(beforeCursor) || (isField && namesSecret(beforeCursor));
}

export function asksForEnter(beforeCursor: string): boolean {
  return PRESS_ENTER.test(beforeCursor.slice(-MAX_PROMPT_CHARACTERS)) && !/pass|pin|secret|token/i.test(beforeCursor);
}

export function looksBusy(beforeCursor: string): boolean {
  const signs = [PROGRESS, SPINNER, PLAIN_SPINNER, ACTIVITY, MARKUP];
  return isShort(beforeCursor) && signs.some((sign) => sign.test(beforeCursor));
}

export function looksLikeShell(prompt: string): boolean {
  return isShort(prompt) && SHELL_PROMPT_END.test(prompt);
}

export function cueOf(scene: Scene): Cue | undefined {
  const { beforeCursor, screen, termios } = scene;
  // Some libraries leave the cursor in a menu's title, or before the choices of a question.
  const hasChoices = beforeCursor.startsWith('? ') && fieldHasChoices(scene.recentLines);
  const secret = looksSecret(beforeCursor) && !hasChoices;
  if (secret && !termios?.echo) return 'secret';
  if (scene.promptPatterns.some((pattern) => pattern.test(beforeCursor))) return 'certain';
  // A program that wanted a password would have turned the echo off.
  if (secret && PASSWORD.test(beforeCursor)) return undefined;

  // Single keys reach only a program that has left line mode.
  const takesKeys = !termios?.canonical;
  // A multiplexer's modes are its own, and say nothing of the program in its pane.
  if (screen.fullScreen && takesKeys && (!scene.belowCommand || screen.cursorHidden)) {
    if (!scene.doubted || fullScreenTakesKeys(scene.doubted, screen)) return 'likely';
    const asks =
      scene.familiar || looksLikeShell(beforeCursor) || (isShort(beforeCursor) && asksOutright(beforeCursor));
    return asks && !screen.cursorHidden ? 'likely' : undefined;
  }
  const ownsModes = takesKeys && !screen.fullScreen;
  // Line editors turn bracketed paste on for just as long as they edit.
  const editing = ownsModes && screen.bracketedPaste && !screen.cursorHidden;

  if (isShort(beforeCursor) && beforeCursor.trim() !== '') {
    if (scene.familiar || editing) return 'certain';
    if (asksForOneKey(beforeCursor)) return 'likely';
    if (looksBusy(beforeCursor)) return undefined;
    if (scene.replAtWork && /[:：\p{L}] *$/u.test(beforeCursor) && !asksOutright(beforeCursor)) return undefined;
    if ([PROMPT_END, NUMBERED_PROMPT_END, /^\? /].some((cue) => cue.test(beforeCursor))) return 'likely';
  }
  if (editing || isHalfTyped(scene)) return 'likely';
  const lines = scene.recentLines.map((text) => text.slice(0, MAX_PROMPT_CHARACTERS));
  const above = cueAbove(lines, takesKeys, screen.cursorHidden);
  if (above) return above;
  // Pagers and monitors that draw on the normal screen still switch the cursor keys over.
  if (ownsModes && termios && screen.applicationCursorKeys) return 'possible';
  return isShort(beforeCursor) && beforeCursor.trim() !== '' && OPEN_PHRASE.test(beforeCursor) ? 'possible' : undefined;
}

/**
 * The text of a question that is unmistakable even while something else on the screen moves. `lines` holds the cursor's
 * own whole. `blocked` says that a process waits for the terminal alone.
 */
export function openQuestion(scene: Scene, lines: string[], blocked: boolean): string | undefined {
  const { beforeCursor, screen, termios } = scene;
  const takesKeys = !termios?.canonical;
  lines = lines.map((text) => text.slice(0, MAX_PROMPT_CHARACTERS));
  if (isShort(beforeCursor) && beforeCursor.trim() !== '' && !screen.cursorHidden && !looksBusy(beforeCursor)) {
    const isPrompt = scene.familiar || asksOutright(beforeCursor) || (blocked && PROMPT_END.test(beforeCursor));
    if (isPrompt || (looksSecret(beforeCursor) && !termios?.echo)) {
      // A spinner above the command's first line makes the lines below it final.
      return lines.findLast((text) => text.startsWith(beforeCursor.trimEnd())) ?? beforeCursor;
    }
  }
  if (!takesKeys && !blocked) return undefined;
  const field = lines.findLastIndex((text) => OPEN_FIELD.test(text));
  if (field >= 0 && lines.slice(field).some((text) => FRAME_END.test(text))) return lines[field];
  const isRow = (text: string) =>
    isChoice(text) ||
    ((screen.cursorHidden || blocked) && PLAIN_POINTER.test(text)) ||
    (blocked && NUMBERED_CHOICE.test(text));
  const pointer = lines.findLastIndex(isRow);
  const titled = lines.slice(0, Math.max(0, pointer)).some((text) => MENU_QUESTION.test(text));
  return titled || lines.some((text) => MENU_HINT.test(text)) ? lines[pointer] : undefined;
}

/** As against a label, which output may follow just as well. */
function asksOutright(prompt: string): boolean {
  return asksForOneKey(prompt) || QUESTION.test(prompt) || prompt.startsWith('? ');
}

function fieldHasChoices(lines: string[]): boolean {
  const field = lines.findLastIndex((text) => text.startsWith('? '));
  return lines.slice(field).some((text) => isChoice(text) || YES_OR_NO.test(text));
}

function asksForOneKey(prompt: string): boolean {
  return [CHOICE, PRESS_ENTER, PAGER].some((cue) => cue.test(prompt));
}

/** A prompt waits for its Enter, unless it is one that a single key may have answered. */
function isHalfTyped({ editedPrompt, termios }: Scene): boolean {
  if (editedPrompt === undefined) return false;
  return termios?.canonical === true || !asksForOneKey(editedPrompt.slice(-MAX_PROMPT_CHARACTERS));
}

/** Menus, forms and hints leave the cursor below them. */
function cueAbove(lines: string[], takesKeys: boolean, cursorHidden: boolean): Cue | undefined {
  const last = lines.at(-1) ?? '';
  const lastFew = lines.slice(-3);
  if (SPINNER.test(last)) return undefined;
  if (takesKeys && cursorHidden) {
    // Ink draws a cursor of its own, and leaves the real one on the next line.
    if (looksSecret(last.trimEnd())) return 'secret';
    const field = lines.findLast((text) => OPEN_FIELD.test(text));
    if (field && FRAME_END.test(last)) return namesSecret(field) && !lines.some(isChoice) ? 'secret' : 'likely';
  }
  if (lastFew.some((text) => PRESS_ENTER.test(text)) || QUESTION.test(last)) return 'possible';
  if (!takesKeys) return undefined;
  if (lastFew.some((text) => PRESS_KEY.test(text)) || lines.some((text) => MENU_HINT.test(text))) return 'possible';
  const pointer = lines.findLastIndex((text) => isChoice(text) || (cursorHidden && PLAIN_POINTER.test(text)));
  return lines.slice(0, Math.max(0, pointer)).some((text) => MENU_TITLE.test(text)) ? 'possible' : undefined;
}

function isChoice(text: string): boolean {
  return POINTER.test(text);
}

function namesSecret(text: string): boolean {
  return (
    (PASSWORD.test(text) || CREDENTIAL.test(text)) &&
    !ABOUT_SECRET.test(text) &&
    !CHOICE.test(text) &&
    !YES_OR_NO.test(text)
  );
}

function isShort(text: string): boolean {
  return text.length <= MAX_PROMPT_CHARACTERS;
}
