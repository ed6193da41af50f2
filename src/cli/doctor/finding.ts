export interface Finding {
  topic: string;
  /** With a `lack` all works, though less well or not everywhere. With a `problem` something does not work. */
  level: 'ok' | 'lack' | 'problem';
  found: string;
  /** What to do about it. */
  fix?: string;
}
