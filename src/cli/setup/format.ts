/** A kind of configuration file, edited in place so that all but the edited value stays byte for byte. */
export interface Format {
  /** Throws an error that names the line and column. */
  read(file: string, text: string): unknown;
  /** Sets the value at `path`, whose parents are objects or are missing. */
  set(text: string, path: string[], value: unknown): string;
  /** A key and its value, as the file spells them. */
  show(path: string[], value: unknown): string;
}

export function lineEndOf(text: string): string {
  return /\r\n|\n|\r/.exec(text)?.[0] ?? '\n';
}

export function splice(text: string, start: number, end: number, inserted: string): string {
  return text.slice(0, start) + inserted.replaceAll('\n', lineEndOf(text)) + text.slice(end);
}
