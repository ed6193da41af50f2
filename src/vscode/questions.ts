import * as vscode from 'vscode';
import type { Question } from '../tools/approval/request';
import { oneLine } from '../text/visible';
import { PERSON } from './callers';
import { shownText } from './confirmation';
import type { HostConnection } from './hostConnection';
import { literal, showError } from './literal';

const ALLOW = 'Allow';
const TRUST = 'Allow and Trust';
const DENY = 'Deny';
const REVIEW = 'Review…';

/** A notification shows a text exactly only if it is short, and has no white space that would be folded. */
const PLAIN_TEXT = /^(?:\S| (?! )){1,200}$/;

interface Pending {
  agent: string;
  question: Question;
  answer(choice: string | undefined): void;
}

/**
 * Puts the questions of agents outside the editor to the person. A notification comes first, because a dialog would
 * take the focus, and with it the next Enter that they type.
 */
export class Questions implements vscode.Disposable {
  readonly pending: Pending[] = [];
  private readonly changes = new vscode.EventEmitter<void>();
  readonly onChange = this.changes.event;

  constructor(private readonly host: HostConnection) {
    host.ask = (agent, question, signal) => this.ask(oneLine(agent, 60), question, signal);
  }

  /** Shows a question whole, in a dialog. */
  async review(pending = this.pending[0]): Promise<void> {
    if (!pending || !this.pending.includes(pending)) return;
    const { agent, question } = pending;
    const { text, warning } = shownText(question);
    const detail = [text, warning, describeDetails(question).join('\n'), question.why].filter(Boolean).join('\n\n');
    const title = literal(`${agent} wants to ${question.action}`);
    const buttons = choices(question).map((choice) => ({ title: choice, isCloseAffordance: choice === DENY }));
    const pressed = await vscode.window.showWarningMessage(title, { modal: true, detail: literal(detail) }, ...buttons);
    pending.answer(pressed?.title);
  }

  dispose(): void {
    this.changes.dispose();
  }

  private async ask(agent: string, question: Question, signal: AbortSignal): Promise<'allow' | 'deny'> {
    let pending!: Pending;
    const answered = new Promise<string | undefined>((answer) => {
      pending = { agent, question, answer };
      signal.addEventListener('abort', () => answer(undefined));
    });
    this.pending.push(pending);
    this.changes.fire();

    const fits = PLAIN_TEXT.test(question.text) && !question.details.Environment;
    const details = describeDetails(question).join('; ');
    // The text comes last, so that nothing of ours can be taken for a part of it.
    const subject = fits ? `${details && ` (${details})`}: ${question.text}` : '.';
    const buttons = fits ? choices(question) : [REVIEW, DENY];
    void vscode.window
      .showWarningMessage(literal(`${agent} wants to ${question.action}${subject}`), ...buttons)
      .then((choice) => (choice === REVIEW ? this.review(pending) : pending.answer(choice)));

    const choice = await answered;
    this.pending.splice(this.pending.indexOf(pending), 1);
    this.changes.fire();
    if (choice === TRUST) {
      await this.host.control({ action: 'trust', ...question.trustable!, on: true, by: PERSON.name }).catch(showError);
    }
    return choice === ALLOW || choice === TRUST ? 'allow' : 'deny';
  }
}

function choices({ trustable }: Question): string[] {
  return trustable ? [ALLOW, TRUST, DENY] : [ALLOW, DENY];
}

function describeDetails({ details }: Question): string[] {
  return Object.entries(details).map(([label, value]) => `${label}: ${value}`);
}
