/** The line being typed, as far as it can be told from the keys alone. */
export interface TypedLine {
  text: string;
  /** False after a key that edits in the program's own way: an arrow, Tab, a history key. */
  certain: boolean;
}

export const EMPTY_LINE: TypedLine = { text: '', certain: true };

/** Enough for any line that is checked or typed by hand. A longer one is no longer followed. */
const MAX_LINE_CHARACTERS = 1024 * 1024;

const TOKEN = /\x1b\[200~([^]*?)\x1b\[201~|\r\n|[^\x00-\x1f\x7f]+|\x1b(?:\[[\d;]*[@-~]|O.)|[^]/g;

/** Follows keys through a line editor. `submitted` holds each line that they end. */
export function applyKeys(start: TypedLine, keys: string): { typed: TypedLine; submitted: TypedLine[] } {
  let { text, certain } = start;
  const submitted: TypedLine[] = [];
  for (const [token, pasted] of keys.matchAll(TOKEN)) {
    if (pasted !== undefined) text += pasted.replace(/\r\n?/g, '\n');
    // Ctrl+O runs the line too, and then fetches another from the history.
    else if (/^[\r\n\x0f]/.test(token)) {
      submitted.push({ text, certain });
      [text, certain] = ['', token !== '\x0f'];
    } else if (token === '\x03') [text, certain] = ['', true];
    else if (token === '\x15' && !text.includes('\n')) text = '';
    else if (token === '\x7f' || token === '\b') text = text.replace(/[^]$/u, '');
    else if (token >= ' ') text += token;
    else certain = false;
  }
  return { typed: text.length > MAX_LINE_CHARACTERS ? { text: '', certain: false } : { text, certain }, submitted };
}
