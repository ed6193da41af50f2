import { expect, test } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { testWith } from '../support/programs.mjs';

const FRUIT = 'Fruit 15 40 3 a Apple b Pear c Plum';
const CHECKLIST = 'Fruit 15 40 3 a Apple on b Pear off c Plum off';

for (const [command, keys, selection] of [
  ['mc -u', ['Down', 'Down'], /^beta\.txt\b/],
  ['mc -u', ['F9', 'Enter', 'Down'], /^Quick view/],
  ['htop -p $$', ['Down'], /^\d+ .*bash/],
  [`whiptail --menu ${FRUIT}`, ['Down'], /^b +Pear$/],
  [`whiptail --checklist ${CHECKLIST}`, ['Down'], /^\[ \] b +Pear$/],
  ['whiptail --yesno Proceed 8 40', ['Right'], /^<No>$/],
  [`dialog --menu ${FRUIT}`, ['Down'], /^b +Pear$/],
  [`printf '%s\\n' alpha beta gamma | fzf`, ['Up'], /beta$/],
]) {
  const program = /\b(?:mc|htop|whiptail|dialog|fzf)\b/.exec(command)[0];
  testWith(program)(
    `in ${command}, after ${keys}, the selection is the first highlight and no border is one`,
    async () => {
      const engine = startEngine({ files: { 'alpha.txt': '', 'beta.txt': '', 'gamma.txt': '' } });
      const { id } = await engine.run(command);
      const result = await engine.keys(id, keys);
      // dialog draws on the normal screen, of which a wait's result has no picture.
      if (program !== 'dialog') expect(result.highlights[0].text).toMatch(selection);
      const { highlights } = await engine.screen(id);
      expect(highlights[0].text).toMatch(selection);
      expect(highlights.filter(({ text }) => /[─-╿]|^Fruit|^Proceed/.test(text))).toEqual([]);
    },
  );
}

test('a block of highlighted text that has no border is listed, after a single row', async () => {
  const engine = startEngine();
  const { id } = await engine.run(
    String.raw`printf '\033[44m%s\033[0m\n' one two six; printf '\n\033[7mten\033[0m\n'; read`,
  );
  expect((await engine.screen(id)).highlights.map(({ text }) => text)).toEqual(['ten', 'one', 'two', 'six']);
});
