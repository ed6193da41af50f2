import type { Caller } from '../tools/caller';

export const EXTENSION: Caller = { kind: 'extension', name: 'An extension' };
export const PERSON: Caller = { kind: 'person', name: 'The person' };
