/** Reading and replacing a file that is the user's. */
import * as fs from 'node:fs';
import { dirname } from 'node:path';

/** With its byte-order mark, if it has one. Undefined if there is no such file. */
export function readUserFile(path: string): string | undefined {
  let bytes: Buffer;
  try {
    bytes = fs.readFileSync(path);
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    if (code === 'ENOENT') return undefined;
    throw new Error(`${path} cannot be read (${message}). Check that it is a file, and its permissions.`, { cause });
  }
  const text = bytes.toString();
  if (text.includes('\0') || !Buffer.from(text).equals(bytes)) {
    throw new Error(`${path} is not UTF-8, which is what clients read. Save it as UTF-8.`);
  }
  return text;
}

/** A client that reads it meanwhile sees the old text or the new. A link stays a link, and the permissions stay. */
export function writeUserFile(path: string, text: string): void {
  let temporary: string | undefined;
  try {
    if (!fs.existsSync(path)) {
      fs.mkdirSync(dirname(path), { recursive: true });
      return fs.writeFileSync(path, text, { mode: 0o600 });
    }
    const target = fs.realpathSync(path);
    fs.accessSync(target, fs.constants.W_OK);
    const { mode, uid, gid } = fs.statSync(target);
    temporary = `${target}.${process.pid}.tmp`;
    fs.writeFileSync(temporary, text, { mode: 0o600 });
    fs.chmodSync(temporary, mode);
    if (process.getuid?.() === 0) fs.chownSync(temporary, uid, gid);
    fs.renameSync(temporary, target);
  } catch (cause) {
    if (temporary) fs.rmSync(temporary, { force: true });
    throw new Error(`${path} cannot be written (${(cause as Error).message}). Check its permissions.`, { cause });
  }
}
