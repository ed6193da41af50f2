import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The page as one document, so that one token covers it, and the headers that keep it from loading anything else. */
export function readDocument(): { body: string; headers: Record<string, string> } {
  const read = (name: string) => readFileSync(join(__dirname, 'page', name), 'utf8');
  const script = read('page.js');
  const parts = `<style>${read('page.css')}</style><script type="module">${script}</script></head>`;
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`,
    // xterm.js writes style sheets of its own.
    "style-src 'unsafe-inline'",
    "connect-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ];
  return {
    body: read('page.html').replace('</head>', () => parts),
    headers: { 'content-type': 'text/html; charset=utf-8', 'content-security-policy': policy.join('; ') },
  };
}
