import type { Tracker } from '../tracker';

/** What a mirror, a recording or a text feed may know of a terminal. */
export type OutputPort = Readonly<
  Pick<Tracker, 'id' | 'screen' | 'nonces' | 'ending' | 'outputAt' | 'readableEnd' | 'on' | 'off'>
>;
