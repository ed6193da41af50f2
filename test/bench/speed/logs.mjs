import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

const LINES = {
  plain: (n) =>
    `2026-01-01T12:00:${String(n % 60).padStart(2, '0')}Z INFO request ${n} GET /api/items/${n % 977} 200 in ${n % 89} ms`,
  coloured: (n) =>
    n % 7 === 0
      ? `\x1b[01m\x1b[Ksrc/unit_${n}.c:${n % 400}:9:\x1b[m\x1b[K \x1b[01;35m\x1b[Kwarning: \x1b[m\x1b[Kunused variable ‘\x1b[01m\x1b[Kn\x1b[m\x1b[K’`
      : `\x1b[1m\x1b[32m   Compiling\x1b[0m crate_${n} v0.${n % 30}.1 \x1b[2m(packages/group_${n % 50}/crate_${n})\x1b[0m`,
  redrawn: (n) =>
    `\r\x1b[K[${n}/900000] Building CXX object src/CMakeFiles/unit_${n}.cpp.o${n % 20 === 0 ? '' : '\x1b[A'}`,
};

/** Writes a log of that many megabytes, whose last line is END, and returns its path. */
export function writeLog(folder, kind, megabytes) {
  const lines = [];
  for (let bytes = 0; bytes < megabytes * 1e6; bytes += Buffer.byteLength(lines.at(-1)) + 1) {
    lines.push(LINES[kind](lines.length));
  }
  const path = join(folder, `${kind}-${megabytes}.log`);
  writeFileSync(path, `${lines.join('\n')}\n\x1b[KEND\n`);
  return path;
}
