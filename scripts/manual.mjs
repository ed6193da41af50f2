/**
 * Puts the manual into dist/, and writes the page that VS Code shows for the installed extension. That page can load
 * only what is on the web, so it is the README without its picture and its links to files. Open Manual shows those.
 */
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const inRoot = (...parts) => join(import.meta.dirname, '..', ...parts);

for (const path of ['README.md', 'CHANGELOG.md', 'docs', 'media/screenshot.png']) {
  cpSync(inRoot(path), inRoot('dist/manual', path), { recursive: true });
}

const page = readFileSync(inRoot('README.md'), 'utf8')
  .replace(/^!\[.*\]\((?!https:).*\)\r?\n\r?\n/gm, '')
  .replace(/\[([^\]]+)\]\((?!https:|#)[^)]+\)/g, '$1');
writeFileSync(inRoot('dist/marketplace.md'), page);
