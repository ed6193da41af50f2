import * as vscode from 'vscode';
import { oneLine } from '../text/visible';
import type { Details, Question } from '../tools/approval/request';
import { allowChoices, type Choice } from './answers';
import { shownText } from './confirmation';
import type { HostConnection } from './hostConnection';
import { literal, showError } from './literal';

const DENY = 'Deny';
const REVIEW = 'Review…';

const REVIEW_COMMAND = 'agentTerminals.review';

/** A notification shows a text exactly only if it is short, and has no white space that would be folded. */
const PLAIN_TEXT = /^(?:\S| (?! )){1,200}$/;

/** VS Code cuts a notification off after 1,000 characters, which would take the end of the command. */
const MAX_NOTIFICATION_LENGTH = 600;

/** The next question appears where the last one was, and must not catch the second half of a double click. */
const BETWEEN_QUESTIONS_MS = 500;

interface Pending {
  agent: string;
  question: Question;
  choices: Choice[];
  /** Undefined denies. */
  answer(choice: Choice | undefined): void;
  /** Whether its notification is up. */
  notified: boolean;
}

/**
 * Puts agents' questions to the person, one at a time. A notification comes first, because a dialog would take the
 * focus, and with it the next Enter that they type.
 */
export class Questions implements vscode.Disposable {
  readonly pending: Pending[] = [];
  private readonly changes = new vscode.EventEmitter<void>();
  readonly onChange = this.changes.event;
  private readonly command = vscode.commands.registerCommand(REVIEW_COMMAND, () => this.review());
  private reviewed: Pending | undefined;
  private pause: NodeJS.Timeout | undefined;

  constructor(private readonly host: HostConnection) {
    host.ask = (agent, question, signal) => this.ask(oneLine(agent, 60), question, signal);
  }

  /** Shows a question whole, with all of its choices, in a dialog. */
  async review(pending = this.pending[0]): Promise<void> {
    if (!pending || !this.pending.includes(pending) || this.reviewed === pending) return;
    const { agent, question, choices } = pending;
    const { text, warning } = shownText(question);
    const paragraphs = [text, warning, describeDetails(question.details).join('\n'), question.why];
    const detail = literal([...paragraphs, ...choices.map(({ effect }) => effect)].filter(Boolean).join('\n\n'));
    const buttons = [
      ...choices.map((choice) => ({ title: literal(choice.title), choice })),
      { title: DENY, choice: undefined, isCloseAffordance: true },
    ];
    this.reviewed = pending;
    const title = literal(`${agent} wants to ${question.action}`);
    const pressed = await vscode.window.showWarningMessage(title, { modal: true, detail }, ...buttons);
    pending.answer(pressed?.choice);
  }

  dispose(): void {
    clearTimeout(this.pause);
    this.command.dispose();
    this.changes.dispose();
  }

  private async ask(agent: string, question: Question, signal: AbortSignal): Promise<'allow' | 'deny'> {
    if (signal.aborted) return 'deny';
    let pending!: Pending;
    const answered = new Promise<Choice | undefined>((answer) => {
      pending = { agent, question, choices: allowChoices(agent, question, this.host), answer, notified: false };
      signal.addEventListener('abort', () => answer(undefined));
    });
    this.pending.push(pending);
    this.update();

    const choice = await answered;
    if (pending === this.pending[0]) this.startPause();
    this.pending.splice(this.pending.indexOf(pending), 1);
    // No API closes a notification. This moves it, and any others, to the notification centre.
    if (pending.notified) void vscode.commands.executeCommand('notifications.hideToasts');
    this.update();
    await Promise.resolve(choice?.apply?.()).catch(showError);
    return choice ? 'allow' : 'deny';
  }

  private startPause(): void {
    clearTimeout(this.pause);
    this.pause = setTimeout(() => {
      this.pause = undefined;
      this.update();
    }, BETWEEN_QUESTIONS_MS);
  }

  private update(): void {
    const [first] = this.pending;
    void vscode.commands.executeCommand('setContext', 'agentTerminals.asking', first !== undefined);
    this.changes.fire();
    if (first && !first.notified && first !== this.reviewed && !this.pause) void this.notify(first);
  }

  private async notify(pending: Pending): Promise<void> {
    const { agent, question } = pending;
    // For a command the directory says enough, and more would bury the command.
    const { Terminal, ...others } = question.details;
    const details = describeDetails(others.Directory ? others : { Terminal, ...others }).join('; ');
    const wish = `${agent} wants to ${question.action}`;
    // The text comes last, so that nothing of ours can be taken for a part of it.
    const whole = `${wish}${details && ` (${details})`}: ${question.text}`;
    const fits =
      PLAIN_TEXT.test(question.text) && !question.details.Environment && whole.length <= MAX_NOTIFICATION_LENGTH;
    const choices = fits ? pending.choices.filter(({ inNotification }) => inNotification) : [];
    const buttons = [
      ...choices.map((choice) => ({ title: literal(choice.title), choice })),
      ...(choices.length < pending.choices.length ? [{ title: REVIEW, choice: undefined }] : []),
      { title: DENY, choice: undefined },
    ];

    pending.notified = true;
    // Only an error stays on the screen until it is answered, and gets past Do Not Disturb.
    const pressed = await vscode.window.showErrorMessage(literal(fits ? whole : `${wish}.`), ...buttons);
    pending.notified = false;
    if (pressed?.title === REVIEW) await this.review(pending);
    else pending.answer(pressed?.choice);
  }
}

function describeDetails(details: Details): string[] {
  return Object.entries(details).flatMap(([label, value]) => (value === undefined ? [] : `${label}: ${value}`));
}
