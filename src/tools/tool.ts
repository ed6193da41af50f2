import type * as z from 'zod';
import type { ApprovalRequest } from './approval/request';
import type { Caller } from './caller';
import type { TerminalRegistry } from './registry/terminalRegistry';
import type { WithModelText } from './result/forModel';

/** One call of a tool. */
export interface Call {
  registry: TerminalRegistry;
  caller: Caller;
  /** Cancels the call. That stops a wait, and never a program. */
  signal: AbortSignal;
}

/** A tool, defined once for Copilot, MCP, the commands and the extension API. */
export interface Tool<Input extends z.ZodObject = z.ZodObject, Output extends z.ZodObject = z.ZodObject> {
  title: string;
  /** For the model. With the input schema, it is paid for in every request. */
  description: string;
  input: Input;
  output: Output;
  /** What a call can change: nothing, only how a terminal is shown, or anything that a program can. */
  changes: 'nothing' | 'display' | 'anything';
  /** What the call would do, if that needs approval. It changes nothing, and throws for input that cannot work. */
  request?(call: Call, input: z.output<Input>): Promise<ApprovalRequest | undefined> | ApprovalRequest | undefined;
  /** A handler that has a `request` passes it to `authorize` at the last moment before it acts. */
  run(call: Call, input: z.output<Input>): Promise<WithModelText<z.output<Output>>>;
  /** The result as a model reads it. */
  render(result: WithModelText<z.output<Output>>): string;
}

export function defineTool<Input extends z.ZodObject, Output extends z.ZodObject>(
  tool: Tool<Input, Output>,
): Tool<Input, Output> {
  return tool;
}
