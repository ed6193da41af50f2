import { once } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Cell } from '../terminal';

/**
 * Draws a screen as a PNG. Each picture has a thread of its own, so drawing holds up no terminal, and the renderer and
 * its fonts take no memory before or after. `dist` is the folder of the built programs.
 */
export async function drawPicture(rows: Cell[][], dist: string): Promise<Buffer> {
  const worker = new Worker(join(dist, 'picture', 'worker.js'), { workerData: rows });
  try {
    const [png] = (await once(worker, 'message')) as [Uint8Array];
    return Buffer.from(png);
  } catch (error) {
    throw new Error(`The picture could not be drawn (${(error as Error).message}). Ask for the screen as text.`, {
      cause: error,
    });
  } finally {
    void worker.terminate();
  }
}
