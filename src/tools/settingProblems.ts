/** Why a rule or a pattern in the user's settings cannot be used. */
import { Pattern } from '../text/pattern';

export { ruleProblem } from '../policy/judge';

export function patternProblem(source: string): string | undefined {
  try {
    new Pattern(source);
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}
