const EVENT_NAMES = ['init', 'output', 'resize', 'snapshot', 'state', 'exit'] as const;

export type EventName = (typeof EVENT_NAMES)[number];

/** Reads a list such as `init,output`. Throws for a name that is no event's. */
export function parseEventNames(list: string): EventName[] {
  const names = list.split(',').map((name) => name.trim());
  return names.filter(Boolean).map((given) => {
    // An early README of ht's had this name.
    const name = EVENT_NAMES.find((known) => known === (given === 'stdout' ? 'output' : given));
    if (name) return name;
    throw new Error(`Unknown event ${JSON.stringify(given.slice(0, 30))}. Use ${EVENT_NAMES.join(', ')}.`);
  });
}
