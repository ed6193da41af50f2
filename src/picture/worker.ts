/** The thread that draws one picture. */
import { parentPort, workerData } from 'node:worker_threads';
import { PNG } from 'pngjs';
import type { Cell } from '../terminal';
import { CELL, drawGlyphs, type Glyphs } from './glyphs';

/** The row of pixels in a cell that each kind of line takes. */
const LINES = { overline: 0, strikethrough: 10, underline: 17 } as const;

const RGB = 2;

function paint(rows: Cell[][], glyphs: Glyphs): Buffer {
  const width = rows[0]!.reduce((sum, cell) => sum + cell.width, 0) * CELL.width;
  const height = rows.length * CELL.height;
  const data = Buffer.alloc(width * height * 3);
  rows.forEach((cells, row) => {
    let left = 0;
    for (const cell of cells) {
      const { foreground, background } = cell;
      const coverage = glyphs(cell);
      const lines = Object.entries(LINES).flatMap(([name, y]) =>
        cell[name as keyof typeof LINES] ? [y as number] : [],
      );
      for (let y = 0; y < CELL.height; y++) {
        let at = ((row * CELL.height + y) * width + left) * 3;
        const isLine = lines.includes(y);
        for (let x = 0; x < cell.width * CELL.width; x++) {
          const share = isLine ? 1 : coverage(x, y);
          for (let shift = 16; shift >= 0; shift -= 8) {
            data[at++] = Math.round(
              ((foreground >> shift) & 0xff) * share + ((background >> shift) & 0xff) * (1 - share),
            );
          }
        }
      }
      left += cell.width * CELL.width;
    }
  });
  const options = {
    colorType: RGB,
    inputColorType: RGB,
    inputHasAlpha: false,
    filterType: 0,
    deflateStrategy: 0,
  } as const;
  return PNG.sync.write({ width, height, data } as PNG, { ...options, deflateLevel: 6 });
}

const rows = workerData as Cell[][];
void drawGlyphs(rows.flat()).then((glyphs) => parentPort!.postMessage(paint(rows, glyphs)));
