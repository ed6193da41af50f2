import * as vscode from 'vscode';
import type { Questions } from './questions';
import { needsPerson } from './attention';
import { PERSON } from './callers';
import type { HostConnection } from './hostConnection';
import type { Panel } from './panel';

const CLICK = 'agentTerminals.statusBarClick';

const REVIEW_KEYS = process.platform === 'darwin' ? '⌘K A' : 'Ctrl+K A';

interface Look {
  text: string;
  tooltip: string;
  urgent?: boolean;
  click: () => unknown;
}

/** An item that counts the terminals, and stands out when the person is needed. */
export function createStatusBar(host: HostConnection, panel: Panel, questions: Questions): vscode.Disposable[] {
  const item = vscode.window.createStatusBarItem('agentTerminals.status', vscode.StatusBarAlignment.Left);
  item.name = 'Agent Terminals';
  item.command = CLICK;

  let shown: string | undefined;

  function look(): Look | undefined {
    const secret = host.terminals.find(needsPerson);
    const open = host.terminals.filter(({ state }) => state !== 'exited').length;
    if (questions.pending.length > 0) {
      return {
        text: `$(question) An agent needs your approval (${REVIEW_KEYS})`,
        tooltip: 'Review it',
        urgent: true,
        click: () => questions.review(),
      };
    }
    if (secret) {
      const click = () => panel.show(secret.id, { focus: true });
      return { text: `$(key) ${secret.id} needs a password`, tooltip: 'Show the terminal', urgent: true, click };
    }
    if (host.paused) {
      return {
        text: '$(debug-pause) Agents paused',
        tooltip: 'Resume agents',
        urgent: true,
        click: () => host.setPaused(false, PERSON),
      };
    }
    if (open === 0) return undefined;
    const click = () => vscode.commands.executeCommand('agentTerminals.overview.focus');
    return { text: `$(hubot) ${open} terminal${open === 1 ? '' : 's'}`, tooltip: 'Show the agent terminals', click };
  }
  function update(): void {
    const now = look();
    if (now?.text === shown) return;
    shown = now?.text;
    if (!now) return item.hide();
    item.text = now.text;
    item.tooltip = now.tooltip;
    item.backgroundColor = now.urgent ? new vscode.ThemeColor('statusBarItem.warningBackground') : undefined;
    item.show();
  }

  update();
  return [
    item,
    host.onChange(update),
    questions.onChange(update),
    vscode.commands.registerCommand(CLICK, () => look()?.click()),
  ];
}
