import * as vscode from 'vscode';
import type { Summary } from '../tools/registry/summary';
import { addToChat, hasChat } from './chatInput';
import type { HostConnection } from './hostConnection';
import { literal, showError } from './literal';
import type { Panel } from './panel';

const SHOW = 'Show Terminal';
const ADD_TO_CHAT = 'Add to Chat';

/** Whether it waits for a secret that the person has not already come to type. */
export function needsPerson({ state, takenOver }: Summary): boolean {
  return state === 'secret' && !takenOver;
}

/** Tells the person what they have to know: a password prompt, an exit that was to be announced, a lost host. */
export function announceToPerson(host: HostConnection, panel: Panel): vscode.Disposable[] {
  let announced = new Map<string, string | undefined>();
  const notify = async (level: 'info' | 'warning', text: string, id?: string, isOutcome = false) => {
    const show = level === 'info' ? vscode.window.showInformationMessage : vscode.window.showWarningMessage;
    const buttons = [...(isOutcome && (await hasChat()) ? [ADD_TO_CHAT] : []), ...(id ? [SHOW] : [])];
    const pressed = await show(literal(text), ...buttons);
    if (pressed === SHOW && id) panel.show(id, { focus: true });
    if (pressed === ADD_TO_CHAT) await addToChat(text).catch(showError);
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
    host.onNotice(({ level, text, id, isOutcome }) => void notify(level, text, id, isOutcome)),
    host.onLost((how) => {
      const running = host.terminals.filter(({ state }) => state !== 'exited').map(({ id }) => id);
      if (running.length > 0) void notify('warning', `${how}, which ended ${running.join(', ')}.`);
    }),
  ];
}
