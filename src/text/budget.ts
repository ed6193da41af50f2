/** Fitting text into a result's budget of bytes. */

/** The bytes that text takes in a result. JSON, with its escapes, is the larger of a result's two forms. */
export function jsonBytes(text: string): number {
  return Buffer.byteLength(JSON.stringify(text)) - 2;
}

/** The longest start, or end, of the text that takes at most `bytes`. */
export function cut(text: string, bytes: number, keep: 'start' | 'end' = 'start'): string {
  const part = (length: number) => (keep === 'start' ? text.slice(0, length) : text.slice(text.length - length));
  let low = 0;
  for (let high = Math.min(text.length, Math.max(0, bytes)); low < high;) {
    const middle = Math.ceil((low + high) / 2);
    if (jsonBytes(part(middle)) <= bytes) low = middle;
    else high = middle - 1;
  }
  return part(low).replace(/^[\udc00-\udfff]|[\ud800-\udbff]$/g, '');
}
