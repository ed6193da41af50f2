import * as vscode from 'vscode';
import type { Summary } from '../tools/registry/summary';
import type { HostConnection } from './hostConnection';
import { literal } from './literal';
import type { Panel } from './panel';

const SHOW = 'Show Terminal';

/** Whether it waits for a secret that the person has not already come to type. */
export function needsPerson({ state, takenOver }: Summary): boolean {
  return state === 'secret' && !takenOver;
}

/** Tells the person what they have to know: a password prompt, an exit that was to be announced, a lost host. */
export function announceToPerson(host: HostConnection, panel: Panel): vscode.Disposable[] {
  let announced = new Map<string, string | undefined>();
  const notify = async (level: 'info' | 'warning', text: string, id?: string) => {
    const show = level === 'info' ? vscode.window.showInformationMessage : vscode.window.showWarningMessage;
    if ((await show(literal(text), ...(id ? [SHOW] : []))) && id) panel.show(id, { focus: true });
  };

  return [
    host.onChange(() => {
      const asking = host.terminals.filter(needsPerson);
      for (const { id, title, secretPrompt } of asking) {
        if (announced.get(id) === secretPrompt || panel.isBeingTypedIn(id)) continue;
        // Not focused, or the password would start with whatever they were typing elsewhere.
        panel.show(id, { focus: false });
        void notify(
          'warning',
          `${id} (${title}) asks for a password. Type it in the terminal, where no agent sees it.`,
          id,
        );
      }
      announced = new Map(asking.map(({ id, secretPrompt }) => [id, secretPrompt]));
    }),
    host.onNotice(({ level, text, id }) => void notify(level, text, id)),
    host.onLost((how) => {
      const running = host.terminals.filter(({ state }) => state !== 'exited').map(({ id }) => id);
      if (running.length > 0) void notify('warning', `${how}, which ended ${running.join(', ')}.`);
    }),
  ];
}
