/** `pty_screen { image: true }`, judged by the picture's pixels. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.mjs';
import { startEngine } from '../support/engine.mjs';
import { startServer } from '../support/server.mjs';

const CELL = { width: 10, height: 20 };
const [TEXT, BACKGROUND] = ['cccccc', '181818'];

/** Shows `text` on a screen of 20 by 4. `cell(row, column)` gives that cell's rows of colours, counted from 0. */
async function draw(text, settings) {
  const engine = startEngine({ files: { text }, ...settings });
  const { id } = await engine.spawn('cat text', { cols: 20, rows: 4, waitFor: 'exit' });
  const { width, height, data } = PNG.sync.read(
    Buffer.from((await engine.screen(id, { image: true })).image, 'base64'),
  );
  expect([width, height]).toEqual([200, 80]);
  const pixel = (x, y) => data.toString('hex', (y * width + x) * 4, (y * width + x) * 4 + 3);
  const cell = (row, column) =>
    Array.from({ length: CELL.height }, (_, y) =>
      Array.from({ length: CELL.width }, (_, x) => pixel(column * CELL.width + x, row * CELL.height + y)),
    );
  const ink = (row, column) =>
    cell(row, column)
      .flat()
      .filter((colour) => colour !== BACKGROUND).length;
  return { cell, ink, colours: (row, column) => new Set(cell(row, column).flat()) };
}

test('colours of each kind, inverse video and the cursor are in their cells', async () => {
  const { colours } = await draw(
    '\x1b[41m \x1b[48;5;21m \x1b[48;2;1;2;3m \x1b[0;32m█\x1b[1m█\x1b[0;7m \x1b[0;2m█\x1b[0m ',
  );
  expect([0, 1, 2, 3, 4, 5, 6, 7, 8, 9].map((column) => [...colours(0, column)].join())).toEqual([
    'cd3131',
    '0000ff',
    '010203',
    '0dbc79',
    '23d18b',
    TEXT,
    '727272',
    BACKGROUND,
    TEXT,
    BACKGROUND,
  ]);
});

test('a light theme is followed, and a hidden cursor is not drawn', async () => {
  const { colours } = await draw('█\x1b[?25l', { theme: 'light' });
  expect([colours(0, 0), colours(0, 1)]).toEqual([new Set(['3b3b3b']), new Set(['ffffff'])]);
});

test('each attribute changes a letter, and hidden text is not drawn', async () => {
  const { cell, ink } = await draw([0, 1, 3, 4, 9, 53, '8;4'].map((code) => `\x1b[0;${code}mk`).join(''));
  expect(new Set([0, 1, 2, 3, 4, 5].map((column) => cell(0, column).join())).size).toBe(6);
  expect(ink(0, 1)).toBeGreaterThan(ink(0, 0));
  expect(cell(0, 3)).toContainEqual(Array(CELL.width).fill(TEXT));
  expect(ink(0, 6)).toBe(0);
});

test("a box's lines run through its cells without a gap, also in DEC's character set", async () => {
  const { cell } = await draw('┌─┐\x1b(0lqk\x1b(B\n│ │\n└─┘');
  expect(cell(0, 1).some((row) => !row.includes(BACKGROUND))).toBe(true);
  expect(cell(1, 0).every((row) => row.some((colour) => colour !== BACKGROUND))).toBe(true);
  expect([3, 4, 5].map((column) => cell(0, column))).toEqual([0, 1, 2].map((column) => cell(0, column)));
});

test('wide characters take two cells, differ from each other, and leave what follows in its column', async () => {
  const { cell, ink } = await draw('漢字한글😀🚀x\n\x1b[1m漢字\x1b[m⠋⠙<&\x1b[13Gx\x1b[?25l');
  const drawn = [
    ...Array.from({ length: 12 }, (_, column) => [0, column]),
    ...Array.from({ length: 8 }, (_, column) => [1, column]),
  ];
  expect(drawn.filter((place) => ink(...place) === 0)).toEqual([]);
  expect(new Set(drawn.map((place) => cell(...place).join())).size).toBe(drawn.length);
  expect(cell(0, 12)).toEqual(cell(1, 12));
});

test('a screen that is too large is refused before it is resized, and without image there is none', async () => {
  const engine = startEngine();
  const { id } = await engine.spawn();
  await expect(engine.screen(id, { cols: 900, image: true })).rejects.toThrow(/900x30 is too large.*400x200/);
  const result = await engine.screen(id);
  expect([result.cols, 'image' in result]).toEqual([120, false]);
});

test('an MCP client gets it once, as an image, and the command line saves the same', async () => {
  const { client, call, user } = await startServer();
  await call('pty_spawn', { command: 'echo shown', waitFor: 'exit' });
  const { content, structuredContent } = await client.callTool({
    name: 'pty_screen',
    arguments: { id: 't1', image: true },
  });
  expect(content).toMatchObject([
    { text: expect.stringMatching(/\nshown$/) },
    { type: 'image', mimeType: 'image/png' },
  ]);
  expect(structuredContent).not.toHaveProperty('image');

  const saved = await runCli(['screen', 't1', '--json', '--image', 'shot.png'], user);
  expect(JSON.parse(saved.stdout)).toMatchObject({ screen: 'shown', image: 'shot.png' });
  expect(readFileSync(join(user.cwd, 'shot.png'), 'base64')).toBe(content[1].data);
  expect(await runCli(['screen', 't1', '--image', 'missing/shot.png'], user)).toMatchObject({
    status: 125,
    stderr: expect.stringMatching(/could not be saved.*ENOENT/),
  });
});
