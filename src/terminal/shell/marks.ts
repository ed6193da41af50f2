import { randomBytes } from 'node:crypto';

/** What a shell tells us through OSC 633. docs/shells.md lists the sequences. */
export type Mark =
  | { kind: 'promptStart'; exitCode: number | undefined }
  | { kind: 'promptEnd' }
  | { kind: 'continuation' }
  | { kind: 'commandStart' }
  | { kind: 'triggerRead' }
  | { kind: 'runStart' }
  | { kind: 'outputEnd' }
  | { kind: 'discarded' }
  | { kind: 'finish'; exitCode: number | undefined }
  | { kind: 'directory'; path: string }
  | { kind: 'announces' }
  | { kind: 'where' | 'name'; name: string }
  | { kind: 'reads'; what: 'line' | 'secret' | undefined }
  | { kind: 'unmarkedPrompt' }
  | { kind: 'plainEditor' }
  | { kind: 'ready'; takes: 'line' | 'all' }
  | { kind: 'leaving' };

const BARE_MARKS = new Map<string, Mark>([
  ['B', { kind: 'promptEnd' }],
  ['G', { kind: 'continuation' }],
  ['C', { kind: 'commandStart' }],
  ['P;Trigger', { kind: 'triggerRead' }],
  ['P;Run', { kind: 'runStart' }],
  ['P;OutputEnd', { kind: 'outputEnd' }],
  ['P;Discarded', { kind: 'discarded' }],
  ['P;Announces', { kind: 'announces' }],
  ['P;UnmarkedPrompt', { kind: 'unmarkedPrompt' }],
  ['P;PlainEditor', { kind: 'plainEditor' }],
  ['P;Reads=line', { kind: 'reads', what: 'line' }],
  ['P;Reads=secret', { kind: 'reads', what: 'secret' }],
  ['P;Reads=', { kind: 'reads', what: undefined }],
  ['P;Ready', { kind: 'ready', takes: 'all' }],
  ['P;Ready=line', { kind: 'ready', takes: 'line' }],
  ['P;Leaving', { kind: 'leaving' }],
]);

export function newNonce(): string {
  return randomBytes(8).toString('hex');
}

/** Undefined for anything that is not a mark of the shell with this nonce. */
export function parseMark(text: string, nonce: string): Mark | undefined {
  if (!text.endsWith(`;${nonce}`)) return undefined;
  const body = text.slice(0, -nonce.length - 1);
  if (body.startsWith('P;Cwd=')) {
    return { kind: 'directory', path: body.slice(6).replace(/\\x(5c|3b)/g, (_, hex) => (hex === '5c' ? '\\' : ';')) };
  }
  if (body.startsWith('P;Name=')) return { kind: 'name', name: body.slice(7) };
  if (body.startsWith('P;Where=')) return { kind: 'where', name: body.slice(8) };
  const [, letter, status] = /^([AD])(?:;(.*))?$/.exec(body) ?? [];
  if (!letter) return BARE_MARKS.get(body);
  const exitCode = /^-?\d{1,10}$/.test(status ?? '') ? Number(status) : undefined;
  return { kind: letter === 'A' ? 'promptStart' : 'finish', exitCode };
}

export function formatMark(body: string, nonce: string): string {
  return `\x1b]633;${body};${nonce}\x07`;
}

/** Tells the panel which command its decoration stands for. */
export function commandLineMark(command: string): string {
  const hex = (character: string) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `\x1b]633;E;${command.replace(/[\x00-\x20\x7f-\x9f;\\]/g, hex)}\x07`;
}
