/**
 * Puts the manual into dist/, and writes the page that VS Code shows for the installed extension. That page can load
 * only what is on the web, so it is the README without its picture and its links to files. Open Manual shows those.
 */
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const inRoot = (...parts) => join(import.meta.dirname, '..', ...parts);

const pictures = readdirSync(inRoot('media')).filter((name) => name.endsWith('.png') && name !== 'icon.png');
for (const path of ['README.md', 'CHANGELOG.md', 'docs', ...pictures.map((name) => `media/${name}`)]) {
  cpSync(inRoot(path), inRoot('dist/manual', path), { recursive: true });
}

const page = readFileSync(inRoot('README.md'), 'utf8')
  .replace(/^!\[.*\]\((?!https:).*\)\r?\n\r?\n/gm, '')
  .replace(/\[([^\]]+)\]\((?!https:|#)[^)]+\)/g, '$1');
writeFileSync(inRoot('dist/marketplace.md'), page);
