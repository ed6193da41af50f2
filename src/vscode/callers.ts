import type { Caller } from '../tools/caller';

export const COPILOT: Caller = { kind: 'agent', name: 'Copilot' };
export const EXTENSION: Caller = { kind: 'extension', name: 'An extension' };
export const PERSON: Caller = { kind: 'person', name: 'The person' };
