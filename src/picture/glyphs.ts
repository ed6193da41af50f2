/** Draws each distinct character once, side by side on one sheet, from which the cells are then filled. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { initWasm, Resvg } from '@resvg/resvg-wasm';
import type { Cell } from '../terminal';
import { SHAPES } from './shapes';

/** In pixels. */
export const CELL = { width: 10, height: 20 };

/** For a cell, how much of each of its pixels the character covers, from 0 to 1. */
export type Glyphs = (cell: Cell) => (x: number, y: number) => number;

/** Unifont is a bitmap, and sharp only at this size. */
const FONT_SIZE = 16;
const BASELINE = 15;

/** A character's place on the sheet, with room around it for whatever overhangs its cell. */
const SLOT = { width: 4 * CELL.width, height: 2 * CELL.height, perRow: 64 };

/** The first that has a character supplies it. The last two are large, and are read only for text beyond this pattern. */
const FONTS = ['DejaVuSansMono.ttf', 'DejaVuSansMono-Bold.ttf'];
const FURTHER_FONTS = ['unifont-latin-400-normal.woff2', 'noto-emoji-emoji-400-normal.woff2'];
const IN_FIRST_FONTS = /^[ -\u017f\u2010-\u2015\u2018-\u2022\u2026\u2190-\u21ff\u2500-\u25ff]+$/;

/** Box-drawing characters, which must meet those of the cells around them. */
const FILLS_CELL = /^[\u2500-\u257f]$/;

/** Stretches DejaVu's box, 9.63 by 18.63 pixels, a little beyond the cell. It leaves a thin line on whole pixels. */
const STRETCH = 'translate(-0.5 -0.3) scale(1.05 1.1)';

const keyOf = ({ text, width, bold, italic }: Cell) => `${width}${Number(bold)}${Number(italic)}${text}`;

function cornerOf(slot: number): { left: number; top: number } {
  const [column, row] = [slot % SLOT.perRow, Math.floor(slot / SLOT.perRow)];
  return { left: column * SLOT.width + CELL.width, top: row * SLOT.height + CELL.height / 2 };
}

export async function drawGlyphs(cells: Cell[]): Promise<Glyphs> {
  const distinct = [...new Map(cells.filter(({ text }) => text !== '').map((cell) => [keyOf(cell), cell])).values()];
  const corners = new Map(distinct.map((cell, slot) => [keyOf(cell), cornerOf(slot)]));
  const width = SLOT.perRow * SLOT.width;
  const height = Math.ceil((distinct.length + 1) / SLOT.perRow) * SLOT.height;
  const shapes = distinct.map((cell, slot) => {
    const { left, top } = cornerOf(slot);
    return `<g transform="translate(${left} ${top})">${shapeOf(cell)}</g>`;
  });
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-size="${FONT_SIZE}">${shapes.join('')}</svg>`;

  const read = (name: string) => readFileSync(join(__dirname, name));
  const fonts = distinct.every(({ text }) => IN_FIRST_FONTS.test(text)) ? FONTS : [...FONTS, ...FURTHER_FONTS];
  await initWasm(read('index_bg.wasm'));
  const { pixels } = new Resvg(svg, { font: { fontBuffers: fonts.map(read) } }).render();
  return (cell) => {
    const corner = corners.get(keyOf(cell));
    return (x, y) => (corner ? pixels[((corner.top + y) * width + corner.left + x) * 4 + 3]! / 255 : 0);
  };
}

function shapeOf({ text, width, bold, italic }: Cell): string {
  if (SHAPES.has(text)) return SHAPES.get(text)!;
  // No character of the program's reaches the SVG as itself. XML has no way to write the last two of Unicode's first plane.
  const characters = [...text.replace(/[\ufe00-\ufe0f\u200d]/g, '').replace(/[\0-\x1f\p{Cs}\ufffe\uffff]/gu, '\ufffd')]
    .map((character) => `&#${character.codePointAt(0)};`)
    .join('');
  const element = (attributes: string) => `<text ${attributes}>${characters}</text>`;
  if (FILLS_CELL.test(text)) return element(`font-family="DejaVu Sans Mono" y="14.85" transform="${STRETCH}"`);

  const centred = `x="${(width * CELL.width) / 2}" y="${BASELINE}" text-anchor="middle"`;
  if (width > 1 && /^\p{Extended_Pictographic}/u.test(text)) return element(`font-family="Noto Emoji" ${centred}`);
  const slant = italic ? ` transform="translate(2 0) skewX(-11)"` : '';
  // Unifont has no bold form, and a font is only fallen back on for one of the same weight.
  const weight = !bold ? '' : IN_FIRST_FONTS.test(text) ? ' font-weight="bold"' : ' stroke="#000" stroke-width="0.5"';
  return element(`font-family="DejaVu Sans Mono" ${centred}${weight}${slant}`);
}
