/** Why a rule or a pattern in the user's settings cannot be used. */
import { outputPattern } from '../text/pattern';

export { ruleProblem } from '../policy/judge';

export function patternProblem(source: string): string | undefined {
  try {
    outputPattern(source);
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}
