/** The way into the tools: checks a call's input, and then says what it would ask or carries it out. */
import { outputPattern } from '../text/pattern';
import { oneLine } from '../text/visible';
import { questionFor } from './approval/gate';
import type { Question } from './approval/request';
import { TOOLS, type ToolName } from './catalog';
import { describeIssues } from './inputErrors';
import { withNextStep } from './result/nextSteps';
import { withSandboxAdvice } from './sandbox/advice';
import type { Call, Tool } from './tool';

export interface Outcome<Result = Record<string, unknown>> {
  result: Result;
  /** The result as a model reads it. */
  text: string;
}

/** What the person must be asked before this call, if anything. Throws for a call that would be refused. */
export function review(call: Call, name: string, given: unknown): Promise<Question | undefined> {
  return loggingRefusal(call, name, given, async (call, tool, input) => {
    // Nobody should be asked about a call that is bound to fail.
    if (typeof input.until === 'string') outputPattern(input.until);
    const request = await tool.request?.(call, input);
    return request && questionFor(call, request);
  });
}

export function callTool(call: Call, name: string, given: unknown): Promise<Outcome> {
  return loggingRefusal(call, name, given, async (call, tool, input) => {
    const result = await tool.run(call, input);
    const text = tool.render(result);
    delete result.forModel;
    return { result, text };
  });
}

async function loggingRefusal<T>(
  call: Call,
  name: string,
  given: unknown,
  act: (call: Call, tool: Tool, input: Record<string, unknown>) => Promise<T>,
): Promise<T> {
  const { registry, caller } = call;
  try {
    if (!Object.hasOwn(TOOLS, name)) throw new Error(`No tool ${name}. Tools: ${Object.keys(TOOLS).join(', ')}.`);
    const tool: Tool = TOOLS[name as ToolName];
    const { data, error } = tool.input.safeParse(withoutNulls(given ?? {}));
    if (error) {
      throw new Error(`Bad input for ${name}. ${describeIssues(error, tool.input)} Correct it and call again.`);
    }
    return await act({ ...call, caller: { ...caller, unsandboxed: data.unsandboxed === true } }, tool, data);
  } catch (cause) {
    const error = withSandboxAdvice(call, withNextStep(cause as Error));
    registry.emit('log', oneLine(`${caller.name}: ${name} was refused. ${error.message}`, 600));
    throw error;
  }
}

/** Some models send null for every field that they leave out. */
function withoutNulls(input: unknown): unknown {
  if (typeof input !== 'object' || input === null || Array.isArray(input)) return input;
  return Object.fromEntries(Object.entries(input).filter(([, value]) => value !== null));
}
