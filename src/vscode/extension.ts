import * as vscode from 'vscode';
import type { AgentTerminalsApi } from './api';
import { Questions } from './questions';
import { announceToPerson } from './attention';
import { registerBrowserView } from './browserView';
import { registerCommands } from './commands';
import { Documents } from './documents';
import { createApi } from './extensionApi';
import { registerLanguageModelTools } from './languageModelTools';
import { HostConnection } from './hostConnection';
import { registerManual } from './manual';
import { setUpMcp } from './mcpSetup';
import { Overview } from './overview';
import { Panel } from './panel';
import { announceWindow } from './presence';
import { createStatusBar } from './statusBar';

/** Registers everything and starts nothing: the host is started by the first call that needs it. */
export function activate(context: vscode.ExtensionContext): AgentTerminalsApi {
  const log = vscode.window.createOutputChannel('Agent Terminals', { log: true });
  const host = new HostConnection(context, log);
  const panel = new Panel(host, context.workspaceState);
  const questions = new Questions(host);
  const documents = new Documents(host);
  context.subscriptions.push(
    host,
    panel,
    questions,
    documents,
    new Overview(host),
    ...registerLanguageModelTools(context, host),
    ...registerCommands(host, panel, documents),
    ...announceToPerson(host, panel),
    ...createStatusBar(host, panel, questions),
    setUpMcp(context, host),
    announceWindow(host),
    registerBrowserView(host),
    registerManual(context),
    vscode.commands.registerCommand('agentTerminals.showLog', () => log.show()),
    log,
  );
  host.restore().catch(host.logError);
  return createApi(host, context.subscriptions);
}
