import * as vscode from 'vscode';
import type { AgentTerminalsApi } from './api';
import { Asking } from './questions';
import { announceToPerson } from './attention';
import { registerCommands } from './commands';
import { Documents } from './documents';
import { createApi } from './extensionApi';
import { registerLanguageModelTools } from './languageModelTools';
import { Link } from './hostConnection';
import { setUpMcp } from './mcpSetup';
import { Overview } from './overview';
import { Panel } from './panel';
import { announceWindow } from './presence';
import { createStatusBar } from './statusBar';

/** Registers everything and starts nothing: the host is started by the first call that needs it. */
export function activate(context: vscode.ExtensionContext): AgentTerminalsApi {
  const log = vscode.window.createOutputChannel('Agent Terminals', { log: true });
  const link = new Link(context, log);
  const panel = new Panel(link, context.workspaceState);
  const asking = new Asking(link);
  const documents = new Documents(link);
  context.subscriptions.push(
    link,
    panel,
    asking,
    documents,
    new Overview(link),
    ...registerLanguageModelTools(context, link),
    ...registerCommands(link, panel, documents),
    ...announceToPerson(link, panel),
    ...createStatusBar(link, panel, asking),
    setUpMcp(context, link),
    announceWindow(link),
    vscode.commands.registerCommand('agentTerminals.showLog', () => log.show()),
    log,
  );
  link.restore().catch(link.logError);
  return createApi(link, context.subscriptions);
}
