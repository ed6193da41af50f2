/**
 * tmux drops our marks, and shows only the last screenful of a flood. But `pipe-pane` gives a command all that a pane
 * prints. Ours writes it to tmux's own terminal, which is this one, in frames between tmux's drawing.
 */
import { newNonce } from '../marks';

export type Piece =
  /** tmux's own drawing. */
  | { kind: 'drawing'; data: Buffer }
  /** The first frame: the pane's size, and tmux's prefix key. */
  | { kind: 'opened'; cols: number; rows: number; prefix: string }
  | { kind: 'pane'; data: Buffer }
  /** The pane has closed, or tmux has lost the terminal. `data` is all that follows. */
  | { kind: 'closed'; data: Buffer };

const MARK = '\x1b]633;';
const FRAME = `${MARK}T;`;
const LEAVE_FULL_SCREEN = '\x1b[?1049l';

/** Several times the largest frame. */
const MAX_HELD_CHARACTERS = 256 * 1024;

/** Separates one pane's frames from the drawing around them. */
export class PaneFrames {
  private readonly nonce = newNonce();
  /** The start of a frame or of a sequence, as Latin-1. */
  private held = '';

  /**
   * What to give `pipe-pane`. It has no single quote and no percent sign, which tmux would act on. The second dd makes
   * one write of each frame, which the kernel keeps apart from tmux's. It ends when this terminal leaves tmux.
   */
  get command(): string {
    return [
      `w(){ printf "\\033]633;T;${this.nonce};$1\\007"|dd ibs=32768 obs=65536;}`,
      'exec >#{client_tty}',
      'w "=$(echo #{pane_width} #{pane_height} #{q:prefix}|base64)"',
      'while b=$(dd bs=32768 count=1|base64)&&kill -0 #{client_pid};do w "$b";[ "$b" ]||exit;done',
    ].join(';');
  }

  split(chunk: Buffer): Piece[] {
    const text = this.held + chunk.toString('latin1');
    const bytes = (start: number, end?: number) => Buffer.from(text.slice(start, end), 'latin1');
    const pieces: Piece[] = [];
    let drawingFrom = 0;
    let end = text.length;
    for (let at = text.indexOf('\x1b'); at >= 0; at = text.indexOf('\x1b', Math.max(at + 1, drawingFrom))) {
      const start = text.slice(at, at + FRAME.length);
      const frameEnd = start === FRAME ? text.indexOf('\x07', at) : -1;
      if (
        frameEnd < 0 &&
        (FRAME.startsWith(start) || (start !== LEAVE_FULL_SCREEN && LEAVE_FULL_SCREEN.startsWith(start)))
      ) {
        if (text.length - at > MAX_HELD_CHARACTERS) continue;
        end = at;
        break;
      }
      // tmux sends no marks, so one is from the shell that has the terminal back.
      if (!start.startsWith(MARK) && start !== LEAVE_FULL_SCREEN) continue;
      pieces.push({ kind: 'drawing', data: bytes(drawingFrom, at) });
      drawingFrom = frameEnd < 0 ? at : frameEnd + 1;
      const piece = frameEnd < 0 ? 'closed' : this.parse(text.slice(at + FRAME.length, frameEnd));
      if (piece === 'closed') return [...pieces, { kind: 'closed', data: bytes(drawingFrom) }];
      if (piece) pieces.push(piece);
    }
    this.held = text.slice(end);
    return [...pieces, { kind: 'drawing', data: bytes(drawingFrom, end) }];
  }

  /** Undefined for the frame of an earlier pipe. */
  private parse(frame: string): Piece | 'closed' | undefined {
    if (!frame.startsWith(`${this.nonce};`)) return undefined;
    const body = frame.slice(this.nonce.length + 1);
    if (body === '') return 'closed';
    if (!body.startsWith('=')) return { kind: 'pane', data: Buffer.from(body, 'base64') };
    const [cols, rows, prefix = ''] = Buffer.from(body.slice(1), 'base64').toString().trim().split(' ');
    return { kind: 'opened', cols: Number(cols), rows: Number(rows), prefix };
  }
}
