import type { Tracker } from '../tracker';

/** What the reading side may know of a terminal. */
export type ReadPort = Readonly<
  Pick<
    Tracker,
    | 'backend'
    | 'screen'
    | 'shell'
    | 'status'
    | 'lastKnownStatus'
    | 'ending'
    | 'finish'
    | 'secretPrompt'
    | 'outputAt'
    | 'readableEnd'
    | 'waitUntil'
    | 'on'
  >
>;
