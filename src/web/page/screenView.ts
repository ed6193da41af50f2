import { Unicode11Addon } from '@xterm/addon-unicode11';
import { Terminal, type ITheme } from '@xterm/xterm';
import { COLOURS } from '../../text/colours';
import type { ScreenMessage } from '../messages';
import { connect } from './connection';

const FONT = { family: 'ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace', size: 14, least: 4 };

/** A tab in the background draws slowly. Once it has this many characters to go, it starts again from the present screen. */
const MAX_UNDRAWN = 2 * 1024 * 1024;

const NAMES = ['Black', 'Red', 'Green', 'Yellow', 'Blue', 'Magenta', 'Cyan', 'White'];

const dark = matchMedia('(prefers-color-scheme: dark)');

function theme(): ITheme {
  const { foreground, background, ansi } = COLOURS[dark.matches ? 'dark' : 'light'];
  const names = [...NAMES.map((name) => name.toLowerCase()), ...NAMES.map((name) => `bright${name}`)];
  return {
    ...Object.fromEntries(names.map((name, index) => [name, `#${ansi[index]}`])),
    ...{ foreground: `#${foreground}`, background: `#${background}`, cursor: `#${foreground}` },
    ...{ cursorAccent: `#${background}`, selectionBackground: '#4d90fe55' },
  };
}

/** The chosen terminal, drawn by xterm.js at that terminal's own size. Nothing that is typed goes anywhere. */
export class ScreenView {
  private readonly xterm = new Terminal({
    ...{ fontFamily: FONT.family, fontSize: FONT.size, theme: theme(), minimumContrastRatio: 4.5 },
    ...{ disableStdin: true, cursorInactiveStyle: 'block', allowProposedApi: true },
    // A program can give any text a link to anywhere.
    linkHandler: { activate() {} },
  });
  private key: string | undefined;
  private disconnect: (() => void) | undefined;
  private undrawn = 0;
  private fits = true;

  constructor(
    private readonly viewport: HTMLElement,
    private readonly element: HTMLElement,
  ) {
    const { xterm } = this;
    xterm.loadAddon(new Unicode11Addon());
    xterm.unicode.activeVersion = '11';
    xterm.open(element);
    // Tab and the browser's own keys must work, and a tap must not bring up a phone's keyboard.
    xterm.attachCustomKeyEventHandler(() => false);
    xterm.textarea!.inputMode = 'none';
    dark.addEventListener('change', () => (xterm.options.theme = theme()));
    new ResizeObserver(() => this.fit()).observe(viewport);
  }

  show(key: string | undefined): void {
    this.element.hidden = key === undefined;
    if (key === this.key) return;
    this.key = key;
    this.restart();
  }

  /** Whether the text shrinks until the screen's width fits. Otherwise the screen scrolls sideways. */
  setFits(fits: boolean): void {
    this.fits = fits;
    this.fit();
  }

  private restart(): void {
    const { key } = this;
    this.disconnect?.();
    this.disconnect =
      key === undefined
        ? undefined
        : connect<ScreenMessage>('ws/screen', { key }, { message: (message) => this.take(message) });
  }

  private take(message: ScreenMessage): void {
    const { xterm } = this;
    if ('cols' in message) {
      // In its turn, after what was written for the old size. The last two modes make xterm.js draw the cursor unfocused.
      return xterm.write('\x18\x1bc\x1b[?47h\x1b[?47l', () => {
        xterm.resize(message.cols, message.rows);
        this.fit();
      });
    }
    const { length } = message.draw;
    this.undrawn += length;
    xterm.write(message.draw, () => (this.undrawn -= length));
    if (this.undrawn <= MAX_UNDRAWN) return;
    this.disconnect?.();
    xterm.write('', () => this.restart());
  }

  private fit(): void {
    const context = document.createElement('canvas').getContext('2d')!;
    context.font = `100px ${FONT.family}`;
    const columnAtSizeOne = context.measureText('W').width / 100;
    const fitting = Math.floor((10 * this.viewport.clientWidth) / (this.xterm.cols * columnAtSizeOne)) / 10;
    this.xterm.options.fontSize = this.fits ? Math.max(FONT.least, Math.min(FONT.size, fitting)) : FONT.size;
  }
}
