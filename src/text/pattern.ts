import { RE2JS } from 're2js';

/** Far above any pattern that finds a line, and low enough that compiling one takes no time to speak of. */
export const MAX_PATTERN_CHARACTERS = 2000;

/** Matching costs up to one step per instruction and character, and nested repeats multiply instructions. */
const MAX_INSTRUCTIONS = 5000;

/** A regular expression from a model or a setting. It runs in time linear in the text, so none can stall the host. */
export class Pattern {
  private readonly expression: RE2JS;

  /** `^` and `$` match at each line. Throws, naming the cause, for a pattern that cannot be used. */
  constructor(source: string, ignoreCase = false) {
    if (source.length > MAX_PATTERN_CHARACTERS) {
      throw new Error(
        `The pattern has ${source.length} characters; the limit is ${MAX_PATTERN_CHARACTERS}. Shorten it.`,
      );
    }
    try {
      const flags = RE2JS.MULTILINE | (ignoreCase ? RE2JS.CASE_INSENSITIVE : 0);
      this.expression = RE2JS.compile(RE2JS.translateRegExp(source), flags);
    } catch (error) {
      throw new Error(
        `The pattern ${JSON.stringify(source)} is broken (${(error as Error).message}). Use a regular expression ` +
          'without look-around or back-references, and put a backslash before a literal ( [ { . * + ? or |.',
        { cause: error },
      );
    }
    if (this.expression.programSize() > MAX_INSTRUCTIONS) {
      throw new Error(`The pattern ${JSON.stringify(source)} repeats too much. Use smaller counts in { }, or + or *.`);
    }
  }

  test(text: string): boolean {
    return this.expression.test(text);
  }
}
