import * as vscode from 'vscode';
import type { ToolName } from '../tools/catalog';
import { oneLine } from '../text/visible';
import { COPILOT } from './callers';
import { signalOf } from './cancellation';
import { confirmationOf } from './confirmation';
import type { HostConnection } from './hostConnection';
import { codeSpan } from './literal';

interface Contribution {
  name: ToolName;
  displayName: string;
}

/** Skipped calls are prepared and never invoked, so old entries have to go. */
const MAX_PREPARED = 256;

export function registerLanguageModelTools(
  context: vscode.ExtensionContext,
  host: HostConnection,
): vscode.Disposable[] {
  const manifest = context.extension.packageJSON as { contributes: { languageModelTools: Contribution[] } };
  return manifest.contributes.languageModelTools.map((tool) =>
    vscode.lm.registerTool(tool.name, new TerminalTool(tool, host)),
  );
}

/** Translates between VS Code's two steps and the host's. The host decides what asks, and what an answer covers. */
class TerminalTool implements vscode.LanguageModelTool<Record<string, unknown>> {
  /** VS Code links the two steps by nothing but their input. This holds what each input's confirmation showed. */
  private readonly prepared = new Map<string, { fingerprint: string | undefined; calls: number }>();

  constructor(
    private readonly tool: Contribution,
    private readonly host: HostConnection,
  ) {}

  async prepareInvocation(
    { input }: vscode.LanguageModelToolInvocationPrepareOptions<Record<string, unknown>>,
    token: vscode.CancellationToken,
  ): Promise<vscode.PreparedToolInvocation> {
    const question = await this.host.review({ tool: this.tool.name, input, caller: COPILOT }, signalOf(token));
    const key = JSON.stringify(input);
    const calls = (this.prepared.get(key)?.calls ?? 0) + 1;
    this.prepared.delete(key);
    this.prepared.set(key, { fingerprint: question?.fingerprint, calls });
    if (this.prepared.size > MAX_PREPARED) this.prepared.delete(this.prepared.keys().next().value!);
    return {
      invocationMessage: this.describe(input),
      confirmationMessages: question ? confirmationOf(question) : undefined,
    };
  }

  async invoke(
    { input }: vscode.LanguageModelToolInvocationOptions<Record<string, unknown>>,
    token: vscode.CancellationToken,
  ): Promise<vscode.LanguageModelToolResult> {
    const signal = signalOf(token);
    const { name } = this.tool;
    const key = JSON.stringify(input);
    const prepared = this.prepared.get(key);
    if (prepared && --prepared.calls === 0) this.prepared.delete(key);
    // Input that was never prepared is what the person made of it in the confirmation, which lets them edit it.
    const { fingerprint } = prepared ?? (await this.host.review({ tool: name, input, caller: COPILOT }, signal)) ?? {};
    const by = prepared
      ? "the chat's confirmation (the person, or VS Code's auto-approval)"
      : 'the person, who edited it';
    const approval = fingerprint === undefined ? undefined : { fingerprint, by };
    const { text } = await this.host.call(name, input, { ...COPILOT, approval }, signal);
    return new vscode.LanguageModelToolResult([new vscode.LanguageModelTextPart(text)]);
  }

  private describe({
    id,
    command,
    args,
    profile,
    keys,
    pattern,
    host,
    path,
  }: Record<string, unknown>): vscode.MarkdownString {
    // Typed text is left out, since it may be a password.
    const words = [id, profile, command, args, keys, pattern, host, path]
      .flat()
      .filter((word) => typeof word === 'string');
    const subject = words.length > 0 ? ` ${codeSpan(oneLine(words.join(' '), 100))}` : '';
    return new vscode.MarkdownString(this.tool.displayName + subject);
  }
}
