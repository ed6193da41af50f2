/** Regular expressions from a model or a setting. They run in time linear in the text, so none can stall the host. */
import { RE2JS } from 're2js';

/** Far above any pattern that finds a line, and low enough that compiling one takes no time to speak of. */
const MAX_PATTERN_CHARACTERS = 2000;

/** Matching costs up to one step per instruction and character, and nested repeats multiply instructions. */
const MAX_INSTRUCTIONS = 5000;

export interface Pattern {
  test(text: string): boolean;
}

/** Compiles RE2 syntax, or returns what is wrong with it. */
export function compileRe2(source: string, { ignoreCase = false, multiline = false }): RE2JS | { problem: string } {
  try {
    return RE2JS.compile(source, (ignoreCase ? RE2JS.CASE_INSENSITIVE : 0) | (multiline ? RE2JS.MULTILINE : 0));
  } catch (error) {
    return { problem: (error as Error).message.replace('error parsing regexp: ', '') };
  }
}

/**
 * A pattern to look for in a program's output, in JavaScript's syntax. `^` and `$` match at each line. Throws, naming
 * the cause, for one that cannot be used.
 */
export function outputPattern(source: string, ignoreCase = false): Pattern {
  if (source.length > MAX_PATTERN_CHARACTERS) {
    throw new Error(`The pattern has ${source.length} characters; the limit is ${MAX_PATTERN_CHARACTERS}. Shorten it.`);
  }
  const compiled = compileRe2(RE2JS.translateRegExp(source), { ignoreCase, multiline: true });
  if ('problem' in compiled) {
    throw new Error(
      `The pattern ${JSON.stringify(source)} is broken (${compiled.problem}). Use a regular expression without ` +
        'look-around or back-references, and put a backslash before a literal ( [ { . * + ? or |.',
    );
  }
  if (compiled.programSize() > MAX_INSTRUCTIONS) {
    throw new Error(`The pattern ${JSON.stringify(source)} repeats too much. Use smaller counts in { }, or + or *.`);
  }
  return compiled;
}
