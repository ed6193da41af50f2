import { describeState } from '../tools/result/wording';
import type { Entry } from './messages';

export type Stop = () => void;

/** The terminals that a page shows. */
export interface Source {
  /** The page's heading. */
  readonly name: string;
  entries(): Entry[];
  onChange(listener: () => void): Stop;
  /** Draws a terminal from scratch at its present size, and keeps the drawing up to date until it is stopped. */
  follow(entry: Entry, draw: (text: string) => void): Stop;
}

type Facts = Pick<Entry, 'id' | 'title' | 'command' | 'cols' | 'rows'> & Parameters<typeof describeState>[0];

export function entryOf(facts: Facts, key = facts.id): Entry {
  const { id, title, command, state, cols, rows, exitCode, signal } = facts;
  return {
    key,
    id,
    title,
    command,
    state,
    cols,
    rows,
    status: describeState(facts),
    hasFailed: !!(exitCode || signal),
  };
}
