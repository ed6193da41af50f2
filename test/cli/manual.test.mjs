import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/product.mjs';

const MANUAL = join(ROOT, 'dist/manual');
const prose = (path) => readFileSync(path, 'utf8').replace(/```[^]*?```/g, '');
const linksIn = (path) =>
  [
    ...prose(path)
      .replace(/`.*?`/g, '')
      .matchAll(/\]\(([^)]+)\)/g),
  ].map(([, target]) => target);
const anchorsIn = (path) =>
  [...prose(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('each link in the packaged manual leads to a packaged file, and to a heading in it', () => {
  const pages = readdirSync(MANUAL, { recursive: true }).filter((name) => name.endsWith('.md'));
  const links = pages.flatMap((page) => linksIn(join(MANUAL, page)).map((target) => ({ page, target })));
  const dead = links.filter(({ page, target }) => {
    if (target.startsWith('https:')) return false;
    const [file, anchor] = target.split('#');
    const path = file ? join(MANUAL, dirname(page), file) : join(MANUAL, page);
    return !existsSync(path) || (anchor !== undefined && !anchorsIn(path).includes(anchor));
  });
  expect([links.length > 50, dead]).toEqual([true, []]);
});

test("the extension's own page links to no file, since none would open from there", () => {
  const page = join(ROOT, 'dist/marketplace.md');
  expect(linksIn(page).filter((target) => !/^(https:|#)/.test(target))).toEqual([]);
  expect(prose(page)).toContain('Open Manual');
});
