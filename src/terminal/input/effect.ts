/**
 * A picker such as fzf filters its list on another thread, or after a delay. A key that comes right after the text then
 * acts on the old list. So such a program is given the text first, and the next key once the screen shows its effect.
 */
import { looksLikeShell } from '../detect/cues';
import { KernelProbe } from '../detect/kernelProbe';
import { isReplPrompt } from '../detect/repl';
import type { Screen } from '../screen/screen';
import type { InputPort } from './port';

/**
 * `still`: how long the screen must stay as it is. `listUnchanged`: how long it must if only the typed text has shown,
 * which outlasts the usual 300 ms by which a search is put off. `longest`: the limit, unless the program is computing.
 */
const EFFECT_MS = {
  list: { still: 150, listUnchanged: 500, longest: 2000 },
  other: { still: 10, listUnchanged: 10, longest: 300 },
};

/** A program may compute without a word, so it is looked at this often. */
const LOOK_MS = 10;

/** Longer text is no query. */
const MAX_TEXT_CHARACTERS = 1000;

/** Matches of all, as in `  3/120`, beside the query or on the next row. */
const COUNTER = /(?:^|\s)\s\d+ ?\/ ?\d+(?:\s|$)/;
const POINTER = /^[│\s]*[❯›▸▶▌●◉]\s?\S/;
const PLAIN_POINTER = /^(?:│ )?> \S/;
const SPINNER = /[⠁-⣿◐-◓]/g;

/** It may answer a question by itself, and an Enter that came later would then answer the next. */
const ANSWER = /^(?:.|yes|no)$/iu;

interface Picture {
  rows: string[];
  cursorRow: number;
}

/** Whether the key that follows `text` should wait for its effect. At an ordinary prompt it need not. */
export function takesTextFirst(port: InputPort, text: string): boolean {
  return kindOfProgram(port, text) !== undefined;
}

/**
 * Call just before `text` is sent. Returns a function that waits for its effect, unless the `next` key need not.
 * A program that computes is waited for until the deadline.
 */
export function watchEffect(port: InputPort, text: string, next: string | undefined) {
  const kind = next === undefined || isText(next) ? undefined : kindOfProgram(port, text);
  if (!kind || (kind === 'other' && next !== port.backend.enter)) return undefined;
  const times = EFFECT_MS[kind];
  const before = pictureOf(port.screen);
  const probe = KernelProbe.for(port.backend.process);

  return async (deadline: number, signal: AbortSignal): Promise<void> => {
    const sentAt = performance.now();
    let last = { text: textOf(before), at: Infinity };
    const hasTakenEffect = () => {
      port.backend.process?.drain();
      const now = performance.now();
      const picture = pictureOf(port.screen);
      if (textOf(picture) !== last.text) last = { text: textOf(picture), at: now };
      const needed = listOf(picture) === listOf(before) ? times.listUnchanged : times.still;
      if (now - last.at < needed && now - sentAt < times.longest) return LOOK_MS;
      const finding = kind === 'list' ? probe?.look() : undefined;
      const computes = finding?.kind === 'busy' || (finding?.kind === 'listening' && !finding.calm);
      return !computes || LOOK_MS;
    };
    await port.waitUntil(hasTakenEffect, Math.max(deadline, sentAt + times.longest), signal);
  };
}

function kindOfProgram(port: InputPort, text: string): keyof typeof EFFECT_MS | undefined {
  const { screen, shell, poller, backend, codec } = port;
  if (!isText(text) || shell?.takesCommandLine || !backend.echoes || codec.binary) return undefined;
  // A reading from before the last output may be from before the program left line mode.
  const isInLineMode = poller.termios.last?.canonical && poller.termios.isUndisturbed;
  if (isInLineMode || poller.detection.state === 'secret') return undefined;
  const { fullScreen, cursorHidden, reportsMouse, repaints } = screen.modes;
  const { rows, cursorRow } = pictureOf(screen);
  if (rows.slice(Math.max(0, cursorRow - 1), cursorRow + 2).some((row) => COUNTER.test(row))) return 'list';
  const isDrawn = fullScreen || cursorHidden || reportsMouse || rows.slice(cursorRow + 1).some((row) => row !== '');
  const prompt = screen.textBeforeCursor();
  // A shell's earlier prompts may look like pointers. fzf's prompt and pointer really are the same.
  const isOldPrompt = (row: string) => prompt.trim() !== '' && prompt !== '> ' && row.startsWith(prompt);
  const isSelection = (row: string, index: number) =>
    index !== cursorRow &&
    !isOldPrompt(row) &&
    (POINTER.test(row) || PLAIN_POINTER.test(row)) &&
    [rows[index - 1], rows[index + 1]].some((other) => other !== undefined && /^[│▌]? {1,4}\S/.test(other));
  // A prompt library hides the cursor in a menu, where keys act at once, and shows it in a search.
  if ((isDrawn || repaints) && rows.some(isSelection) && !(cursorHidden && ANSWER.test(text))) return 'list';
  return isDrawn && !looksLikeShell(prompt) && !isReplPrompt(prompt) && !ANSWER.test(text) ? 'other' : undefined;
}

function isText(stroke: string): boolean {
  return stroke.length <= MAX_TEXT_CHARACTERS && /^[^\x00-\x1f\x7f]+$/.test(stroke);
}

/** On the normal screen, what earlier commands left is no part of it. */
function pictureOf(screen: Screen): Picture {
  if (screen.modes.fullScreen) return { rows: screen.text().split('\n'), cursorRow: screen.cursor.row };
  const { lines, cursorLine } = screen.live();
  return { rows: lines, cursorRow: cursorLine };
}

function textOf({ rows }: Picture): string {
  return rows.join('\n').replace(SPINNER, ' ');
}

function listOf({ rows, cursorRow }: Picture): string {
  return textOf({ rows: rows.filter((_, index) => index !== cursorRow), cursorRow });
}
