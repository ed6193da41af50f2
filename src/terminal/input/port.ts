import type { Tracker } from '../tracker';

/** What the input side may know of a terminal, and tell it. */
export type InputPort = Readonly<
  Pick<
    Tracker,
    | 'id'
    | 'backend'
    | 'codec'
    | 'screen'
    | 'shell'
    | 'shells'
    | 'poller'
    | 'status'
    | 'lastKnownStatus'
    | 'ending'
    | 'outputAt'
    | 'isReadyForInput'
    | 'noteInput'
    | 'waitUntil'
    | 'on'
    | 'off'
    | 'emit'
  >
>;
