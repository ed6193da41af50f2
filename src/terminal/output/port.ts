import type { Tracker } from '../tracker';

/** What a mirror, a recording or a text feed may know of a terminal. */
export type OutputPort = Readonly<
  Pick<Tracker, 'id' | 'screen' | 'nonces' | 'ending' | 'outputAt' | 'readableEnd' | 'on' | 'off'>
>;

/** The terminal as a person sees it. While a tmux pane is tapped, that is another screen than the one that is read. */
export function asShown(tracker: Tracker): OutputPort {
  return new Proxy(tracker, {
    get: (_, name): unknown => (name === 'screen' ? tracker.taps.display : Reflect.get(tracker, name)),
  });
}
