import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Launch } from '../../backends/backend';
import type { ShellChannel } from './channel';
import type { Integration } from './integrations';
import { newNonce } from './marks';

/** One shell's private folder, which holds its start-up script and the command that it is to run next. */
export class ShellFolder implements ShellChannel {
  readonly nonce = newNonce();
  readonly path: string;

  constructor(
    readonly integration: Integration,
    parent: string,
  ) {
    mkdirSync(parent, { recursive: true, mode: 0o700 });
    this.path = mkdtempSync(join(parent, 'shell-'));
    for (const [name, text] of Object.entries(integration.files)) {
      this.write(name, text.replaceAll('@NONCE@', this.nonce));
    }
  }

  /** The launch that starts the shell with our script. */
  adapt(launch: Launch): Launch {
    // Git Bash takes a Windows path only with forward slashes, and the Windows shells take both kinds.
    const folder = process.platform === 'win32' ? this.path.replaceAll('\\', '/') : this.path;
    const { args, env } = this.integration.launch(launch, folder);
    return { ...launch, args, env: { ...launch.env, ...env, AGENT_TERMINALS_FOLDER: folder } };
  }

  leaveCommand(command: string, display: string, encode: (text: string) => Buffer): void {
    const [name, content] = this.integration.commandFile?.(command) ?? ['command', command];
    this.write(name, encode(content));
    this.write('display', encode(display));
  }

  requestDiscard(): void {
    const script = this.integration.files['discard.sh'];
    if (script !== undefined && !existsSync(join(this.path, 'discard.sh'))) this.write('discard.sh', script);
    this.write('typed', '');
  }

  close(): void {
    try {
      // Not recursively: a confined program that is still running could swap a subfolder for a link.
      for (const name of readdirSync(this.path)) rmSync(join(this.path, name), { force: true });
      rmdirSync(this.path);
    } catch {
      // Windows keeps a file that is still open. It goes with the host's own folder.
    }
  }

  private write(name: string, content: string | Buffer): void {
    try {
      // A command may have cleaned the temporary folder.
      mkdirSync(this.path, { recursive: true, mode: 0o700 });
      // A confined shell can write here too, and may have left a link or a FIFO under this name.
      rmSync(join(this.path, name), { force: true });
      writeFileSync(join(this.path, name), content, { mode: 0o600, flag: 'wx' });
    } catch (error) {
      throw new Error(
        `Could not write the shell's file in ${this.path} (${(error as Error).message}). Free some disk space or ` +
          'close some terminals, and try again.',
        { cause: error },
      );
    }
  }
}
