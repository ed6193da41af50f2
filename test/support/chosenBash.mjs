import { accessSync, constants, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';

/** With TEST_BASH set to a binary, such as a build of macOS's 3.2, that is the `bash` of every test. */
export default function chooseBash() {
  if (!process.env.TEST_BASH) return undefined;
  const binary = resolve(process.env.TEST_BASH);
  accessSync(binary, constants.X_OK);
  const folder = mkdtempSync(join(tmpdir(), 'at-bash-'));
  symlinkSync(binary, join(folder, 'bash'));
  process.env.PATH = folder + delimiter + process.env.PATH;
  return () => rmSync(folder, { recursive: true });
}
