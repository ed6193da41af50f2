/** The script that clients run. The extension's folder and the editor's runtime move with each update, and it stays. */
import { execFile } from 'node:child_process';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type * as vscode from 'vscode';
import { LAUNCHER_VARIABLE, SERVER_NAME } from '../clients/launch';
import { quote } from '../text/quoting';

const WINDOWS = process.platform === 'win32';

export class Launcher {
  readonly path: string;
  private readonly cli: string;

  constructor(private readonly context: vscode.ExtensionContext) {
    this.path = join(context.globalStorageUri.fsPath, WINDOWS ? `${SERVER_NAME}.cmd` : SERVER_NAME);
    this.cli = context.asAbsolutePath(join('dist', 'cli.js'));
  }

  /** Creates it, or points it at the present version. */
  async write(): Promise<void> {
    const script = this.script();
    if (script === (await readFile(this.path, 'utf8').catch(() => ''))) return;
    await mkdir(this.context.globalStorageUri.fsPath, { recursive: true });
    const temporary = `${this.path}.${process.pid}`;
    await writeFile(temporary, script, { mode: 0o755 });
    await rename(temporary, this.path);
  }

  /** Runs the CLI as the script does. Gives its output, or throws its message. */
  run(args: string[]): Promise<string> {
    const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1', [LAUNCHER_VARIABLE]: this.path };
    return new Promise((resolve, reject) => {
      execFile(process.execPath, [this.cli, ...args], { env, windowsHide: true }, (error, output, complaint) => {
        if (error) reject(new Error(complaint.replace(`${SERVER_NAME}: `, '').trim() || error.message));
        else resolve(output);
      });
    });
  }

  private script(): string {
    if (!WINDOWS) {
      const [path, node, cli] = [this.path, process.execPath, this.cli].map((word) => quote(word, 'posix'));
      return `#!/bin/sh\n${LAUNCHER_VARIABLE}=${path} ELECTRON_RUN_AS_NODE=1 exec ${node} ${cli} "$@"\n`;
    }
    const program = `"${process.execPath}" "${this.cli}"`.replaceAll('%', '%%');
    // chcp would swallow the client's first message from standard input.
    const lines = ['@echo off', 'setlocal', 'chcp 65001 >nul <nul', 'set ELECTRON_RUN_AS_NODE=1'];
    return [...lines, `set "${LAUNCHER_VARIABLE}=%~f0"`, `${program} %*`, ''].join('\r\n');
  }
}
