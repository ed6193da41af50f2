/** What the server sends to the page. The page sends nothing. */

/** A terminal in the page's list. */
export interface Entry {
  /** Its id, with more after it if two hosts have used that one. */
  key: string;
  id: string;
  title: string;
  command: string;
  state: 'idle' | 'running' | 'waiting' | 'secret' | 'exited';
  /** The state in words, with any exit code. */
  status: string;
  hasFailed: boolean;
  cols: number;
  rows: number;
}

/** On /ws/terminals, at once and after each change. */
export interface ListMessage {
  name: string;
  terminals: Entry[];
}

/** On /ws/screen. A size comes first, and again whenever the drawing starts anew. */
export type ScreenMessage = { cols: number; rows: number } | { draw: string };
