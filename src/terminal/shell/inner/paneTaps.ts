import type { Size } from '../../../backends/backend';
import { keyBytes, parseKey } from '../../input/keys';
import { createCodec, type Codec } from '../../screen/codec';
import { Screen, type ScreenOptions } from '../../screen/screen';
import { PaneFrames } from './paneFrames';

/** One tmux pane whose own output reaches us. */
export interface PaneTap {
  readonly frames: PaneFrames;
  readonly codec: Codec;
  /** Set once the first frame has come. */
  open?: { display: Screen; prefix: string | undefined };
  onClose?: () => void;
}

interface PaneTapEvents {
  /** Output for the terminal's screen. */
  output(chunk: Buffer): void;
  /** The answer to a query of tmux's. */
  reply(text: string): void;
  /** Whether the pane is at a prompt, so that tmux should be showing the same row. */
  isAtPrompt(): boolean;
}

/** By this long after any output, tmux's drawing and the frames have caught up with each other. */
const CAUGHT_UP_MS = 500;

/** Enough of a prompt to know it by, and less than a narrow pane shows. */
const PROMPT_CHARACTERS = 16;

/**
 * While a tmux pane is tapped, the terminal's screen gets the pane's output as if there were no tmux. What tmux draws
 * goes to a second screen, the one that a person sees. For tmux inside tmux there is a tap for each.
 */
export class PaneTaps {
  private readonly taps: PaneTap[] = [];
  private caughtUp: NodeJS.Timeout | undefined;

  constructor(
    private readonly screen: Screen,
    private readonly theme: ScreenOptions['theme'],
    private readonly events: PaneTapEvents,
  ) {}

  /** What a person sees. */
  get display(): Screen {
    return this.taps[0]?.open?.display ?? this.screen;
  }

  add(): PaneTap {
    const tap = { frames: new PaneFrames(), codec: createCodec() };
    this.taps.push(tap);
    return tap;
  }

  /** Takes the backend's output, and returns the part that a person should see. */
  write(chunk: Buffer): Buffer {
    if (this.taps.length === 0) {
      this.events.output(chunk);
      return chunk;
    }
    clearTimeout(this.caughtUp);
    this.caughtUp = setTimeout(() => this.closeIfHidden(), CAUGHT_UP_MS).unref();
    return Buffer.concat(this.route(0, chunk));
  }

  /** The pane is taken to grow and shrink with the window. */
  resize({ cols, rows }: Size): void {
    const before = this.display.size;
    for (const screen of [...this.taps.flatMap(({ open }) => open?.display ?? []), this.screen]) {
      const { size } = screen;
      if (screen === this.display) screen.resize({ cols, rows });
      else screen.resize(this.paneSize(size.cols + cols - before.cols, size.rows + rows - before.rows, { cols, rows }));
    }
  }

  /** Keys for tmux itself can bring another pane to the front, and the agent then needs to see all of the screen. */
  closeIfForTmux(keys: string): void {
    this.close(this.taps.find(({ open }) => open?.prefix !== undefined && keys.includes(open.prefix)));
  }

  /** Ends this tap and those inside it. The terminal's screen shows tmux again. */
  close(tap: PaneTap | undefined): void {
    const index = tap ? this.taps.indexOf(tap) : -1;
    if (index < 0) return;
    const closed = this.taps.splice(index);
    const display = tap!.open?.display;
    if (display) {
      const { size, modes } = display;
      this.screen.seal();
      this.screen.resize(size);
      const paste = `\x1b[?2004${modes.bracketedPaste ? 'h' : 'l'}`;
      this.events.output(
        Buffer.from(`\x18${modes.fullScreen ? '\x1b[?1049h' : ''}${display.serializer().frame(size)}${paste}`),
      );
    }
    for (const { onClose } of closed) onClose?.();
  }

  /** Returns what is drawn at this depth. */
  private route(depth: number, chunk: Buffer): Buffer[] {
    const tap = this.taps[depth];
    if (!tap) {
      this.events.output(chunk);
      return [chunk];
    }
    return tap.frames.split(chunk).flatMap((piece) => {
      // A mark in an earlier piece may have closed the tap.
      const isTapped = this.taps[depth] === tap;
      if (piece.kind === 'closed') this.close(tap);
      if (piece.kind === 'closed' || (piece.kind === 'drawing' && !isTapped)) return this.route(depth, piece.data);
      if (piece.kind === 'drawing') {
        if (tap.open) tap.open.display.write(piece.data);
        else this.events.output(piece.data);
        return [piece.data];
      }
      if (isTapped && piece.kind === 'opened' && !tap.open) this.open(tap, piece);
      if (isTapped && piece.kind === 'pane' && tap.open) this.route(depth + 1, tap.codec.decode(piece.data));
      return [];
    });
  }

  private open(tap: PaneTap, { cols, rows, prefix }: Size & { prefix: string }): void {
    const { screen, theme } = this;
    const display = new Screen({ size: screen.size, retainedBytes: 0, theme });
    display.write(Buffer.from(screen.serializer().whole()));
    if (tap === this.taps[0]) display.on('reply', (text) => this.events.reply(text));
    tap.open = { display, prefix: prefixBytes(prefix) };
    this.events.output(Buffer.from('\x18\x1b[?1049l\x1b[!p'));
    screen.seal();
    screen.resize(this.paneSize(cols, rows, display.size));
  }

  /** The far side reports the size, so it is held to one that a screen can have. */
  private paneSize(cols: number, rows: number, window: Size): Size {
    const within = (value: number, most: number) => Math.min(most, Math.max(2, Math.floor(value) || most));
    return { cols: within(cols, window.cols), rows: within(rows, window.rows) };
  }

  /** Once another pane is in front, keys no longer reach the one that we read. */
  private closeIfHidden(): void {
    const tap = this.taps.at(-1);
    if (!tap?.open || !this.events.isAtPrompt()) return;
    const cursorRow = (screen: Screen) => screen.text().split('\n')[screen.cursor.row] ?? '';
    if (!cursorRow(tap.open.display).includes(cursorRow(this.screen).slice(0, PROMPT_CHARACTERS).trim())) {
      this.close(tap);
    }
  }
}

/** tmux names keys as we do. Its `None` comes out as text. */
function prefixBytes(name: string): string | undefined {
  try {
    const key = parseKey(name);
    return key.kind === 'text' && name.length !== 1
      ? undefined
      : keyBytes(key, { enter: '\r', applicationCursorKeys: false });
  } catch {
    return undefined;
  }
}
