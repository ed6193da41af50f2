/** What a result's text tells a model to do next, for readers who are given only its object. */
import type { WaitResult } from '../tools/definitions/schemas';
import type { Outcome } from '../tools/dispatch';
import { adviceFor } from '../tools/result/advice';
import { ownCommandLine } from './ownCommand';

/** Adds `advice` to the object. Without a window nothing shows the person a prompt, so the model is told how to. */
export function withAdvice({ result, text, ...rest }: Outcome, hasWindow: boolean): Outcome {
  const { id, state } = result as Partial<WaitResult>;
  let advice = adviceFor(result);
  if (state === 'secret' && !hasWindow) {
    const how = `No window shows it, so tell them to run: ${ownCommandLine()} attach ${id}`;
    advice += ` ${how}`;
    text = text.replace(/$/m, () => `\n${how}`);
  }
  return { ...rest, result: advice === undefined ? result : { ...result, advice }, text };
}
