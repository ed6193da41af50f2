import type { Lines } from '../screen/lines';

/** The prompts after which a line editor shows a line: its own, or one for a further line. */
const PROMPT = /^.{0,200}?(?:[$#>%❯]|^\s*\.{3}:?|^\|) /;

/** The echo of more lines than this is not told from output. */
const MAX_LINES = 10_000;

/** Output may come between the echoes of a text's lines. After this many lines of it, no more echo is expected. */
const MAX_LINES_BETWEEN = 200;

/** Tells the echo of a text that was just sent from the program's answer to it. */
export class Echo {
  private readonly sent: string[];
  private readonly anySent: Set<string>;
  /** The transcript lines that were found to echo `sent[0]` to `sent[found - 1]`. */
  private readonly echoes = new Set<number>();
  private found = 0;
  private scanned: number;

  /** `start` is the line that held the cursor, and `prompt` the text before the cursor. */
  constructor(
    text: string,
    private readonly start: number,
    private readonly prompt: string,
  ) {
    const typed = text.replace(/\x1b\[20[01]~|\x1b(?:\[[\d;]*[@-~]|O.)|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]/g, '');
    this.sent = typed.split(/\r\n?|\n/, MAX_LINES).map(squeeze);
    this.anySent = new Set(this.sent);
    this.scanned = start;
  }

  isEcho(lines: Lines, index: number): boolean {
    if (index < this.start || index > this.start + this.sent.length + MAX_LINES_BETWEEN) return false;
    for (; this.scanned <= index && !lines.isOpen(this.scanned); this.scanned++) {
      if (!this.typedParts(lines, this.scanned).includes(this.sent[this.found]!)) continue;
      this.echoes.add(this.scanned);
      this.found++;
    }
    if (this.echoes.has(index)) return true;
    const parts = this.typedParts(lines, index);
    // The echo of a line may still be arriving.
    if (lines.isOpen(index)) return parts.some((part) => part !== '' && this.sent[this.found]?.startsWith(part));
    // What is typed ahead shows twice: once from the driver, and again after the prompt that reads it.
    return parts.slice(1).some((part) => part !== '' && this.anySent.has(part));
  }

  /** A row of a full screen without the text that was typed into it. Single keys are mostly commands, with no echo. */
  removeFrom(row: string, holdsCursor: boolean): string {
    const typed = this.sent.find((text) => text.length > 1 && (holdsCursor ? row.includes(text) : row.endsWith(text)));
    return typed === undefined ? row : row.replace(typed, '');
  }

  /** The whole line, then what follows each prompt that it may start with. */
  private typedParts(lines: Lines, index: number): string[] {
    const text = lines.text(index) ?? '';
    const prompts = [this.prompt, PROMPT.exec(text)?.[0]].filter((prompt) => prompt && text.startsWith(prompt));
    return [text, ...prompts.map((prompt) => text.slice(prompt!.length))].map(squeeze);
  }
}

/** Line editors show tabs as spaces. */
function squeeze(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}
