import { asciiText } from './quickCells';
import { withoutTabs } from './tabs';
import type { Row } from './xterm';

/**
 * Recognises rows of old output that a program has covered and then put back, as Windows PowerShell does with the rows
 * under its progress pane. What is put back is not new output.
 */
export class CoveredRows {
  /** The text with which each row went into the transcript. */
  private readonly copied = new Map<Row, string>();
  /** Those of them that have been printed in since. */
  private readonly reprinted = new Set<Row>();
  /** To print the same text again covers nothing, and may be a second answer. */
  private showedOtherText = false;

  /** The row has gone into the transcript. If it shows a pane, the text beneath that may still come back. */
  noteCopied(row: Row): void {
    if (!this.reprinted.has(row)) this.copied.set(row, textOf(row));
  }

  notePrint(row: Row): void {
    const copied = this.copied.get(row);
    if (copied === undefined) return;
    this.reprinted.add(row);
    this.showedOtherText ||= !copied.startsWith(textOf(row));
  }

  get mayBeRestored(): boolean {
    return this.showedOtherText;
  }

  /** The rows that were covered, once they all have their text again and the cursor has left the old output. */
  takeRestored(cursorRow: Row): Row[] {
    if (!this.showedOtherText || this.copied.has(cursorRow)) return [];
    for (const row of this.reprinted) if (textOf(row) !== this.copied.get(row)) return [];
    const rows = [...this.reprinted];
    this.expectNoRestoring();
    return rows;
  }

  /** What the rows show now is there to stay. */
  expectNoRestoring(): void {
    for (const row of this.reprinted) this.copied.set(row, textOf(row));
    this.reprinted.clear();
    this.showedOtherText = false;
  }

  forget(row: Row): void {
    this.copied.delete(row);
    this.reprinted.delete(row);
  }

  clear(): void {
    this.expectNoRestoring();
    this.copied.clear();
  }
}

function textOf(row: Row): string {
  return withoutTabs(asciiText(row, 0) ?? row.translateToString(true)).trimEnd();
}
