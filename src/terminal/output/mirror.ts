import type { Size } from '../../backends/backend';
import { CursorMoves } from './cursorMoves';
import type { OutputPort } from './port';

/** Where a mirror draws: the panel, or the terminal that `attach` runs in. */
export interface View {
  write(text: string): void;
  /** Whether it is far behind with what it was given. */
  readonly congested: boolean;
}

/**
 * A view has no flow control and draws about a megabyte a second. Output within this allowance is passed on as it is.
 * Beyond it nobody can read along, and the view is shown the current screen instead.
 */
const ALLOWANCE = { burstBytes: 128 * 1024, bytesPerMs: 256 };

/** Output that follows other output this closely is sent with it. The echo of a key is sent at once. */
const BATCH_MS = 8;

/** The time between pictures in a flood, and of a program that moves its cursor on a screen larger than the view. */
const FRAME_MS = { flood: 250, cropped: 40 };

/** Ends any sequence under way, then empties the view and resets its modes. */
const RESET = '\x18\x1bc';

const CLEAR = '\x1b[0m\x1b[H\x1b[J';

const EARLIER = '\x1b[2m[Earlier lines are in the transcript]\x1b[0m\r\n';

/** Keeps another terminal showing what ours shows, however late it is opened and however fast the output comes. */
export class Mirror {
  private mode: 'stream' | 'frames' = 'frames';
  private batch: Buffer[] = [];
  private allowance = ALLOWANCE.burstBytes;
  private allowanceAt = performance.now();
  private bytesSinceFrame = 0;
  private sentAt = 0;
  private timer: NodeJS.Timeout | undefined;
  private moves: CursorMoves;
  /** Whether output since the last picture would have garbled a smaller view. */
  private misfit = false;
  /** Whether the present wait for a picture is the short one. */
  private hurried = false;

  constructor(
    private readonly port: OutputPort,
    private readonly view: View,
    private size: Size,
    replay: string | undefined,
  ) {
    port.on('output', this.onOutput).on('echo', this.onEcho).on('resize', this.onResize);
    this.moves = new CursorMoves(size);
    const { cols, rows } = port.screen.size;
    const fits = (text: string) => cols >= size.cols && rows >= size.rows && this.fits(Buffer.from(text));
    if (replay === undefined || !fits(replay)) this.flush();
    else {
      view.write(RESET + replay);
      this.mode = 'stream';
    }
  }

  resize(size: Size): void {
    this.size = size;
    this.onResize();
  }

  /** Sends at once what was being held back. */
  flush(): void {
    if (this.mode === 'stream') return this.sendBatch();
    this.bytesSinceFrame = 0;
    this.misfit = false;
    this.frame();
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.port.off('output', this.onOutput).off('echo', this.onEcho).off('resize', this.onResize);
  }

  private get viewIsSmaller(): boolean {
    const { cols, rows } = this.port.screen.size;
    return cols > this.size.cols || rows > this.size.rows;
  }

  /** A full-screen program's cursor moves would garble a view smaller than its screen. */
  private get cropped(): boolean {
    return this.viewIsSmaller && this.port.screen.modes.fullScreen;
  }

  /** Whether the view would draw this output as the screen has. */
  private fits(chunk: Buffer): boolean {
    return !this.viewIsSmaller || (!this.cropped && this.moves.fit(chunk));
  }

  private get flooding(): boolean {
    return this.bytesSinceFrame > (FRAME_MS.flood * ALLOWANCE.bytesPerMs) / 2;
  }

  private readonly onOutput = (chunk: Buffer): void => {
    if (this.mode === 'stream' && (!this.afford(chunk.length) || this.view.congested)) this.startFrames();
    // A flood ends in a whole picture anyway, so it is not worth following.
    if (!this.flooding && !this.fits(chunk)) this.noteMisfit();
    if (this.mode === 'frames') {
      this.bytesSinceFrame += chunk.length;
      return this.requestFrame();
    }
    this.batch.push(Buffer.from(chunk));
    const wait = this.sentAt + BATCH_MS - performance.now();
    if (wait <= 0) this.sendBatch();
    else this.timer ??= setTimeout(() => this.sendBatch(), wait);
  };

  private readonly onEcho = (text: string): void => this.onOutput(Buffer.from(text));

  private readonly onResize = (): void => {
    if (this.cropped) this.noteMisfit();
    if (this.mode === 'frames') this.requestFrame();
    // A view wraps its lines again by itself, and a redraw would lose the marks of the commands in it.
    else this.moves = new CursorMoves(this.size, this.port.screen.serializer().cursorLine);
  };

  private noteMisfit(): void {
    if (this.mode === 'stream') this.startFrames(this.allowance);
    if (!this.hurried) this.cancelTimer();
    this.misfit = true;
  }

  private afford(bytes: number): boolean {
    const now = performance.now();
    const earned = (now - this.allowanceAt) * ALLOWANCE.bytesPerMs;
    this.allowance = Math.min(ALLOWANCE.burstBytes, this.allowance + earned) - bytes;
    this.allowanceAt = now;
    return this.allowance >= 0;
  }

  private sendBatch(): void {
    this.cancelTimer();
    this.sentAt = performance.now();
    if (this.batch.length > 0) this.view.write(Buffer.concat(this.batch.splice(0)).toString());
  }

  private startFrames(allowance = 0): void {
    this.cancelTimer();
    this.mode = 'frames';
    this.batch = [];
    this.allowance = allowance;
  }

  private requestFrame(): void {
    if (this.timer) return;
    this.hurried = this.misfit || this.cropped;
    this.timer = setTimeout(() => this.frame(), this.hurried ? FRAME_MS.cropped : FRAME_MS.flood);
  }

  private frame(): void {
    this.cancelTimer();
    const { flooding, misfit } = this;
    this.bytesSinceFrame = 0;
    this.misfit = false;
    if (this.view.congested) return this.requestFrame();
    const { screen } = this.port;
    if (flooding) {
      const tail = screen.floodTail(this.size.rows);
      this.view.write(`\x18${tail === undefined ? screen.serializer().frame(this.size) : CLEAR + tail}`);
      return this.requestFrame();
    }
    const serializer = screen.serializer();
    if (this.cropped || misfit || (!serializer.canResume && !this.port.ending)) {
      this.view.write(`\x18${serializer.frame(this.size)}`);
      // The history costs far more than a picture, so it waits until the cursor has stopped moving about.
      if (misfit && !this.cropped) this.requestFrame();
      return;
    }
    const heading = serializer.historyIsFull ? EARLIER : '';
    const { viewIsSmaller, size } = this;
    this.view.write(RESET + (viewIsSmaller ? serializer.wholeRewrapped(size, heading) : heading + serializer.whole()));
    this.moves = new CursorMoves(size, serializer.cursorLine);
    this.mode = 'stream';
  }

  private cancelTimer(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.hurried = false;
  }
}
