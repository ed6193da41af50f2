import { takesTextFirst } from './effect';
import { CTRL_C, CTRL_D, keyBytes, type Key } from './keys';
import { takesOneLineAtATime } from './paste';
import type { InputPort } from './port';

/** What a call asks to have typed. `submit` adds Enter. */
export type Input = { keys: Key[] } | { text: string; submit: boolean };

/**
 * What one call types, as strokes: each is written in one piece, and the program gets a moment between them. This is
 * the form that is both judged and sent.
 */
export type Strokes = string[];

export function strokesOf(port: InputPort, input: Input): Strokes {
  return 'keys' in input ? strokesOfKeys(port, input.keys) : strokesOfText(port, input.text, input.submit);
}

function strokesOfKeys(port: InputPort, keys: Key[]): Strokes {
  const modes = { enter: port.backend.enter, applicationCursorKeys: port.screen.modes.applicationCursorKeys };
  const strokes = withoutEmpty(keys.map((key) => keyBytes(key, modes)));
  if (!port.codec.binary) return strokes;
  return strokes.map((stroke) =>
    stroke === CTRL_C || stroke === CTRL_D ? stroke : Buffer.from(stroke).toString('hex'),
  );
}

function strokesOfText(port: InputPort, text: string, submit: boolean): Strokes {
  // Ctrl+C is never asked about, so it must not take an Enter along.
  if (port.codec.binary || text === CTRL_C) return [text];
  const { backend, screen, shell } = port;
  const enter = submit ? backend.enter : '';
  const { fullScreen, bracketedPaste } = screen.modes;

  // A line editor would complete at a tab and indent after a line feed. In a paste it takes both as they are.
  if (bracketedPaste && !fullScreen && /[\t\n]/.test(text) && !/[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]/.test(text)) {
    const typed = enter || (text.endsWith('\n') ? backend.enter : '');
    const pasted = submit ? text : text.replace(/\r?\n$/, '');
    if (!takesOneLineAtATime(port, pasted)) return withoutEmpty([paste(pasted), typed]);
    // To a debugger, an empty line repeats the last command.
    const lines = text.replace(/\r?\n$/, '').split(/\r?\n/);
    return withoutEmpty(
      lines.map(
        (line, index) =>
          (line.includes('\t') ? paste(line) : line) + (index < lines.length - 1 ? backend.enter : typed),
      ),
    );
  }
  // To these a line feed is Ctrl+J, and not Enter.
  const needsReturns = fullScreen || (process.platform === 'win32' && backend.process && backend.echoes);
  const keys = (needsReturns ? text.replace(/\r?\n/g, '\r') : text) + enter;
  // Each line is a command of its own, whose end must not be taken for the end of them all.
  if (shell?.takesCommandLine) return keys.split(/(?<=\n|\r(?!\n))/);
  const line = keys.endsWith(backend.enter) ? keys.slice(0, -backend.enter.length) : '';
  return takesTextFirst(port, line) ? [line, backend.enter] : [keys];
}

function paste(text: string): string {
  return `\x1b[200~${text}\x1b[201~`;
}

function withoutEmpty(strokes: Strokes): Strokes {
  return strokes.filter((stroke) => stroke !== '');
}
