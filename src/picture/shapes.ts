/** Characters that are drawn as shapes, in a cell of 10 by 20 pixels: a font's blocks leave seams between cells. */

/** A rectangle, in eighths of the cell. */
function block(left: number, top: number, width: number, height: number, opacity = 1): string {
  const [x, y] = [10 / 8, 20 / 8];
  return `<rect x="${left * x}" y="${top * y}" width="${width * x}" height="${height * y}" opacity="${opacity}"/>`;
}

/** Each digit is a quarter of the cell, in reading order from 0. */
const quarters = (which: string) =>
  [...which]
    .map(Number)
    .map((n) => block((n % 2) * 4, n > 1 ? 4 : 0, 4, 4))
    .join('');

const each = (characters: string, draw: (index: number) => string) =>
  [...characters].map((character, index) => [character, draw(index)] as const);

export const SHAPES = new Map<string, string>([
  ...each('▁▂▃▄▅▆▇█', (n) => block(0, 7 - n, 8, n + 1)),
  ...each('▏▎▍▌▋▊▉', (n) => block(0, 0, n + 1, 8)),
  ...each('░▒▓', (n) => block(0, 0, 8, 8, (n + 1) / 4)),
  ...each('▀▐▖▗▘▙▚▛▜▝▞▟', (n) => quarters('01 13 2 3 0 023 03 012 013 1 12 123'.split(' ')[n]!)),
  ['▔', block(0, 0, 8, 1)],
  ['▕', block(7, 0, 1, 8)],
  // The separators of Powerline prompts, which none of the fonts has.
  ['\ue0b0', '<path d="M0 0 10 10 0 20z"/>'],
  ['\ue0b1', '<path d="M0 0 9 10 0 20" fill="none" stroke="#000"/>'],
  ['\ue0b2', '<path d="M10 0 0 10 10 20z"/>'],
  ['\ue0b3', '<path d="M10 0 1 10 10 20" fill="none" stroke="#000"/>'],
]);
