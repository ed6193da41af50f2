import { jsonBytes } from '../../text/budget';

/** A person who works in an agent's shell for an hour should not cost the agent a page of notes. */
const MAX_NOTES = 5;

/** More than a result has room for. An agent that never reads again must not make it grow for ever. */
const MAX_EARLIER_CHARACTERS = 8 * 1024 * 1024;

/** What one agent has yet to be told about a terminal, besides its unread output. */
export class PendingNotes {
  /** Kept apart from the notes, so that newer ones cannot push it out. */
  userTyped = false;
  private notes: string[] = [];
  /** Output that was still unread when a run began, and is no part of that run's. */
  private earlierOutput = '';

  add(text: string): void {
    if (!this.notes.includes(text) && this.notes.push(text) > MAX_NOTES) this.notes.shift();
  }

  addEarlierOutput(text: string): void {
    const parts = [this.earlierOutput, text.trimEnd()].filter((part) => part !== '');
    this.earlierOutput = parts.join('\n').slice(-MAX_EARLIER_CHARACTERS);
  }

  /** The oldest notes that fit. The others stay for a later result. */
  take(bytes: number): string[] {
    if (this.userTyped) this.add('A person has typed in this terminal.');
    this.userTyped = false;
    const misfit = this.notes.findIndex((note) => (bytes -= jsonBytes(note)) < 0);
    return this.notes.splice(0, misfit < 0 ? Infinity : misfit);
  }

  takeEarlierOutput(): string {
    const { earlierOutput } = this;
    this.earlierOutput = '';
    return earlierOutput;
  }

  copy(): PendingNotes {
    return Object.assign(new PendingNotes(), this, { notes: [...this.notes] });
  }
}
