/** Controls, spaces that a shell does not take for one, and the format characters that reorder or hide text.
 * Joiners are left, for emoji and Persian. */
const INVISIBLE =
  /[\x00-\x08\x0b-\x1f\x7f-\xa0\u00ad\u061c\u180e\u2000-\u200b\u200e\u200f\u2028-\u202f\u2060-\u206f\ufeff\u{e0000}-\u{e007f}]/gu;

/** Text that shows all that it holds: whatever would act on a terminal or mislead the eye is spelled out. */
export function visible(text: string): string {
  return text.replace(INVISIBLE, (character) => {
    const code = character.codePointAt(0)!.toString(16).toUpperCase();
    return `<U+${code.padStart(4, '0')}>`;
  });
}

/** Visible text on one line of at most `length` characters. */
export function oneLine(text: string, length: number): string {
  const characters = [
    ...visible(
      text
        .trim()
        .slice(0, length * 4)
        .replace(/\s*[\n\r\t]\s*/g, ' '),
    ),
  ];
  return characters.length > length ? `${characters.slice(0, length - 1).join('')}…` : characters.join('');
}
