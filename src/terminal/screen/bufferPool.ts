/** Memory that is used for the first time costs more than the scan that fills it, so a flood's buffers go round. */

/** Room for a slice of output and its text. */
const BUFFER_BYTES = 10 * 1024;

/** What one flood has in its queue, and a little more. */
const MAX_SPARE = 64;

const pooled = new WeakSet<ArrayBufferLike>();
const spare: ArrayBufferLike[] = [];

/** A buffer of at least this size. A small one is not pooled, or a queue of single lines would hold megabytes. */
export function borrowBuffer(bytes: number): Buffer {
  if (bytes < BUFFER_BYTES / 4 || bytes > BUFFER_BYTES) return Buffer.allocUnsafe(bytes);
  const memory = spare.pop() ?? new ArrayBuffer(BUFFER_BYTES);
  pooled.add(memory);
  return Buffer.from(memory);
}

/** Takes back a buffer, given any part of it. No part may be used afterwards. */
export function returnBuffer({ buffer: memory }: Buffer): void {
  if (pooled.delete(memory) && spare.length < MAX_SPARE) spare.push(memory);
}
