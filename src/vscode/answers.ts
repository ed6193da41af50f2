/** The ways to say yes to a question. */
import * as vscode from 'vscode';
import type { Question } from '../tools/approval/request';
import { leaveQuestionsToChat, mayLeaveQuestionsToChat } from './approvalSettings';
import { PERSON } from './callers';
import { isChat } from './chats';
import type { HostConnection } from './hostConnection';
import { allowRules } from './settings';

export interface Choice {
  title: string;
  /** Whether its title says enough for it to be offered outside the dialog. */
  inNotification: boolean;
  /** What it does besides allowing this call, in words for the dialog, and in deed. */
  effect?: string;
  apply?(): Thenable<unknown>;
}

/** The longest rule that a notification's button shows whole. */
const MAX_RULE_IN_TITLE = 16;

export function allowChoices(
  agent: string,
  { trustable, rules = [], personOnly }: Question,
  host: HostConnection,
): Choice[] {
  const choices: Choice[] = [{ title: 'Allow', inNotification: true }];
  if (trustable) {
    choices.push({
      title: 'Allow and Trust',
      inNotification: true,
      effect: '"Allow and Trust" lets agents type into this program until it exits.',
      apply: () => host.control({ action: 'trust', ...trustable, on: true, by: PERSON.name }),
    });
  }
  if (rules.length > 0) choices.push(alwaysAllow(rules, host));
  if (!personOnly && isChat(agent) && mayLeaveQuestionsToChat()) {
    choices.push({
      title: 'Leave to the Chat',
      inNotification: false,
      effect:
        '"Leave to the Chat" allows this, and from now on only the chat asks. One click there can approve every ' +
        'later command. The setting agentTerminals.approval undoes it.',
      apply: leaveQuestionsToChat,
    });
  }
  return choices;
}

function alwaysAllow(rules: string[], host: HostConnection): Choice {
  const isExact = (rule: string) => rule.startsWith('/^');
  const listed = rules.join(', ');
  const isShort = !rules.some(isExact) && listed.length <= MAX_RULE_IN_TITLE;
  const describe = (rule: string) =>
    isExact(rule) ? `exactly ${rule.slice(2, -2).replace(/\\(.)/g, '$1')}` : `${rule} with any arguments`;
  return {
    title: isShort ? `Always Allow ${listed}` : 'Always Allow',
    inNotification: isShort || rules.every(isExact),
    effect: `"Always Allow" adds to agentTerminals.allow, for every workspace: ${rules.map(describe).join('; ')}`,
    async apply() {
      const all = [...new Set([...allowRules(), ...rules])];
      await vscode.workspace.getConfiguration('agentTerminals').update('allow', all, vscode.ConfigurationTarget.Global);
      await host.configure();
    },
  };
}
