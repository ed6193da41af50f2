/** What the setting `network` can be, the strictest first. */
export const NETWORK_MODES = ['off', 'limited', 'on'] as const;
