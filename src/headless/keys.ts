/** ht's names for keys. They are fewer and stricter than those of the tools: to ht, "end" and "Delete" are text. */
import { parseKeys, type Key } from '../terminal';

const PLAIN = /^(?:Enter|Space|Escape|Tab|Backspace|C-Space)$/;
const ARROW = /^(?:[CSA]-){0,3}(?:Left|Right|Up|Down)$/;
const SPECIAL = /^(?:[CSA]-)?(?:Home|End|PageUp|PageDown|F[1-9]|F1[0-2])$/;
const CONTROL = /^(?:(?:C-|\^)[A-Za-z@[\\\]]|C-[-^_])$/;

export function parseHtKey(spelling: string): Key[] {
  if (spelling === 'C-/') return parseKeys('C-^');
  if (/^A-.$/su.test(spelling)) return [{ kind: 'fixed', bytes: `\x1b${spelling.slice(2)}` }];
  const isKey = [PLAIN, ARROW, SPECIAL, CONTROL].some((pattern) => pattern.test(spelling));
  return isKey ? parseKeys(spelling) : [{ kind: 'text', text: spelling }];
}
