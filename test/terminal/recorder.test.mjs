import { EventEmitter } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Recorder } from '../../src/terminal/output/recorder';
import { scratchFolder } from '../support/scratch.mjs';

const NONCE = '0123456789abcdef';
const OUTPUT = `a;b;01\x1b]633;D;0;${NONCE}\x07 ends;0`;

test('a recording has all of the output and no nonce, wherever a chunk ends', () => {
  const folder = scratchFolder();
  for (let split = 1; split < OUTPUT.length; split++) {
    const terminal = Object.assign(new EventEmitter(), { screen: { size: { cols: 80, rows: 24 } }, nonces: [NONCE] });
    const path = join(folder, `${split}.cast`);
    new Recorder(terminal, 'title').start(path);
    for (const chunk of [OUTPUT.slice(0, split), OUTPUT.slice(split)]) terminal.emit('output', Buffer.from(chunk));
    terminal.emit('exit');
    const [, ...events] = readFileSync(path, 'utf8').trimEnd().split('\n');
    expect(events.map((event) => JSON.parse(event)[2]).join('')).toBe('a;b;01\x1b]633;D;0\x07 ends;0');
  }
});
