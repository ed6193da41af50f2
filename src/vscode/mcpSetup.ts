/** The configuration that connects an MCP client to this extension's command-line program. */
import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { quote as quoteFor } from '../text/quoting';
import type { HostConnection } from './hostConnection';
import { literal } from './literal';

interface Server {
  command: string;
  args: string[];
}

const WINDOWS = process.platform === 'win32';
const NAME = 'agent-terminals';

const quote = (word: string) => (WINDOWS ? `"${word}"` : quoteFor(word, 'posix'));
const json = (server: object) => JSON.stringify({ mcpServers: { [NAME]: server } }, undefined, 2);

const CLIENTS: Record<string, { label: string; where: string; text: (server: Server) => string }> = {
  claude: {
    label: 'Claude Code',
    where: 'Run it in a terminal',
    text: ({ command, args }) => `claude mcp add --scope user ${NAME} -- ${[command, ...args].map(quote).join(' ')}`,
  },
  codex: {
    label: 'Codex',
    where: 'Add it to ~/.codex/config.toml',
    // Codex gives up on a call after a minute, and a wait may take ten.
    text: ({ command, args }) =>
      `[mcp_servers.${NAME}]\ncommand = ${JSON.stringify(command)}\nargs = ${JSON.stringify(args)}\ntool_timeout_sec = 660\n`,
  },
  copilot: {
    label: 'Copilot CLI',
    where: 'Merge it into ~/.copilot/mcp-config.json',
    text: (server) => json({ type: 'local', ...server, tools: ['*'] }),
  },
  json: { label: 'Cursor, Gemini CLI and others', where: "Merge it into the client's MCP settings", text: json },
};

export function setUpMcp(context: vscode.ExtensionContext, host: HostConnection): vscode.Disposable {
  const launcher = join(context.globalStorageUri.fsPath, WINDOWS ? `${NAME}.cmd` : NAME);
  if (existsSync(launcher)) writeLauncher(context, launcher).catch(host.logError);

  return vscode.commands.registerCommand(
    'agentTerminals.copyMcpConfiguration',
    async (given?: string | { client?: string }) => {
      const name =
        given === undefined ? await pickClient() : typeof given === 'string' ? given : (given.client ?? 'json');
      if (name === undefined) return undefined;
      if (!Object.hasOwn(CLIENTS, name)) {
        throw new Error(`Unknown client "${name}". Use ${Object.keys(CLIENTS).join(', ')}.`);
      }
      await writeLauncher(context, launcher);
      const server = WINDOWS
        ? { command: 'cmd', args: ['/d', '/c', 'call', launcher, 'mcp'] }
        : { command: launcher, args: ['mcp'] };
      const text = CLIENTS[name]!.text(server);
      if (given === undefined) {
        await vscode.env.clipboard.writeText(text);
        void vscode.window.showInformationMessage(literal(`Copied. ${CLIENTS[name]!.where}.`));
      }
      return { ...server, text };
    },
  );
}

async function pickClient(): Promise<string | undefined> {
  const items = Object.entries(CLIENTS).map(([name, { label, where }]) => ({ name, label, description: where }));
  const placeHolder = 'Which client? Copilot in this window has the tools already.';
  return (await vscode.window.showQuickPick(items, { title: 'Copy MCP Configuration', placeHolder }))?.name;
}

/** The extension's folder and the editor's runtime move with each update. The launcher stays, and is pointed at them. */
async function writeLauncher(context: vscode.ExtensionContext, path: string): Promise<void> {
  const program = [process.execPath, context.asAbsolutePath(join('dist', 'cli.js'))].map(quote).join(' ');
  // chcp would swallow the client's first message from standard input.
  const script = WINDOWS
    ? `@echo off\r\nsetlocal\r\nchcp 65001 >nul <nul\r\nset ELECTRON_RUN_AS_NODE=1\r\n${program.replaceAll('%', '%%')} %*\r\n`
    : `#!/bin/sh\nELECTRON_RUN_AS_NODE=1 exec ${program} "$@"\n`;
  if (script === (await readFile(path, 'utf8').catch(() => ''))) return;
  await mkdir(context.globalStorageUri.fsPath, { recursive: true });
  const temporary = `${path}.${process.pid}`;
  await writeFile(temporary, script, { mode: 0o755 });
  await rename(temporary, path);
}
