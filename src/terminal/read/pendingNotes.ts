/** A person who works in an agent's shell for an hour should not cost the agent a page of notes. */
const MAX_NOTES = 5;

/** What an agent has yet to be told about a terminal besides its unread output, and what it was told last. */
export class PendingNotes {
  readonly notes: string[] = [];
  /** Output that was still unread when a run began, and is no part of that run's. */
  earlierOutput = '';
  /** What the last result showed: the password prompt, if any, and the output up to this time. */
  last: { secretPrompt?: string; outputAt: number } = { outputAt: 0 };

  note(text: string): void {
    if (!this.notes.includes(text) && this.notes.push(text) > MAX_NOTES) this.notes.shift();
  }

  addEarlierOutput(text: string): void {
    this.earlierOutput = [this.earlierOutput, text.trimEnd()].filter((part) => part !== '').join('\n');
  }
}
