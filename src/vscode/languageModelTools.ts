import * as vscode from 'vscode';
import { oneLine } from '../text/visible';
import type { Caller } from '../tools/caller';
import type { ToolName } from '../tools/catalog';
import type { Outcome } from '../tools/dispatch';
import { chatConfirms } from './approvalSettings';
import { signalOf } from './cancellation';
import { Chats, isLocalChat } from './chats';
import { confirmationOf } from './confirmation';
import type { HostConnection } from './hostConnection';
import { codeSpan } from './literal';
import { picturePart } from './picturePart';

interface Contribution {
  name: ToolName;
  displayName: string;
}

type Input = Record<string, unknown>;

/** What became of a call's first step. */
type Preparation =
  /** The chat was given nothing to confirm, so any question is ours to ask. */
  | { kind: 'unconfirmed' }
  /** The chat was given the question with this fingerprint. */
  | { kind: 'confirmed'; fingerprint: string; session: string | undefined }
  | { kind: 'refused'; error: Error };

/** Skipped calls are prepared and never invoked, so old entries have to go. */
const MAX_PREPARED = 256;

export function registerLanguageModelTools(
  context: vscode.ExtensionContext,
  host: HostConnection,
): vscode.Disposable[] {
  // Some editors that are built on VS Code have no such API. Their agents connect over MCP.
  if (typeof (vscode.lm as Partial<typeof vscode.lm> | undefined)?.registerTool !== 'function') return [];
  const manifest = context.extension.packageJSON as { contributes: { languageModelTools: Contribution[] } };
  const chats = new Chats(context.workspaceState);
  return manifest.contributes.languageModelTools.map((tool) =>
    vscode.lm.registerTool(tool.name, new TerminalTool(tool, host, chats)),
  );
}

/** Translates between VS Code's two steps and the host's. The host decides what asks, and what an answer covers. */
class TerminalTool implements vscode.LanguageModelTool<Input> {
  /** VS Code links the two steps by nothing but their input. Of several calls with one input, the latest counts. */
  private readonly prepared = new Map<string, { preparation: Preparation; calls: number }>();

  constructor(
    private readonly tool: Contribution,
    private readonly host: HostConnection,
    private readonly chats: Chats,
  ) {}

  async prepareInvocation(
    options: vscode.LanguageModelToolInvocationPrepareOptions<Input>,
    token: vscode.CancellationToken,
  ): Promise<vscode.PreparedToolInvocation> {
    const { input } = options;
    const prepared: vscode.PreparedToolInvocation = { invocationMessage: this.describe(input) };
    let preparation: Preparation = { kind: 'unconfirmed' };
    // One click on the chat's confirmation can approve all later calls, so it is used only for those who chose it.
    if (chatConfirms()) {
      const caller = this.chats.callerFor((options as { chatSessionResource?: unknown }).chatSessionResource);
      try {
        const question = await this.host.review({ tool: this.tool.name, input, caller }, signalOf(token));
        if (question && !question.personOnly) {
          prepared.confirmationMessages = confirmationOf(question);
          preparation = { kind: 'confirmed', fingerprint: question.fingerprint, session: caller.session };
        }
      } catch (error) {
        preparation = { kind: 'refused', error: error as Error };
      }
    }
    this.remember(input, preparation);
    return prepared;
  }

  async invoke(
    { input, toolInvocationToken }: vscode.LanguageModelToolInvocationOptions<Input>,
    token: vscode.CancellationToken,
  ): Promise<vscode.LanguageModelToolResult> {
    const caller = this.chats.callerFor(
      (toolInvocationToken as { sessionResource?: unknown } | undefined)?.sessionResource,
    );
    const { text, result } = await this.call(input, caller, signalOf(token)).catch((error: Error): Outcome => {
      if (isLocalChat(caller) || token.isCancellationRequested) throw error;
      // In the Agent Host, a thrown error may reach the model as "Unknown error".
      return { text: `Error: ${error.message}`, result: {} };
    });
    const pictures = typeof result.image === 'string' ? [picturePart(result.image)] : [];
    return new vscode.LanguageModelToolResult([new vscode.LanguageModelTextPart(text), ...pictures]);
  }

  private async call(input: Input, caller: Caller, signal: AbortSignal): Promise<Outcome> {
    const call = { tool: this.tool.name, input, caller };
    const preparation = this.recall(input);
    if (preparation?.kind === 'refused') throw preparation.error;
    if (preparation?.kind === 'unconfirmed' || !chatConfirms()) return this.host.askAndCall(call, signal);

    // Input that was never prepared is what the person made of it in the confirmation, which lets them edit it.
    const by = preparation
      ? "the chat's confirmation (the person, or VS Code's auto-approval)"
      : 'the person, who edited it';
    const isSameCall = preparation !== undefined && preparation.session === caller.session;
    const question = isSameCall ? undefined : await this.host.review(call, signal);
    if (question?.personOnly) return this.host.askAndCall(call, signal);
    const fingerprint = isSameCall ? preparation.fingerprint : question?.fingerprint;
    const approval = fingerprint === undefined ? undefined : { fingerprint, by };
    return this.host.call(call.tool, input, { ...caller, approval }, signal);
  }

  private remember(input: Input, preparation: Preparation): void {
    const key = JSON.stringify(input);
    const calls = (this.prepared.get(key)?.calls ?? 0) + 1;
    this.prepared.delete(key);
    this.prepared.set(key, { preparation, calls });
    if (this.prepared.size > MAX_PREPARED) this.prepared.delete(this.prepared.keys().next().value!);
  }

  private recall(input: Input): Preparation | undefined {
    const key = JSON.stringify(input);
    const entry = this.prepared.get(key);
    if (entry && --entry.calls === 0) this.prepared.delete(key);
    return entry?.preparation;
  }

  private describe({ id, command, args, profile, keys, pattern, host, path }: Input): vscode.MarkdownString {
    // Typed text is left out, since it may be a password.
    const words = [id, profile, command, args, keys, pattern, host, path]
      .flat()
      .filter((word) => typeof word === 'string');
    const subject = words.length > 0 ? ` ${codeSpan(oneLine(words.join(' '), 100))}` : '';
    return new vscode.MarkdownString(this.tool.displayName + subject);
  }
}
