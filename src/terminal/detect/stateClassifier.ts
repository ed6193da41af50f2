import type { Backend } from '../../backends/backend';
import type { Pattern } from '../../text/pattern';
import type { Screen } from '../screen/screen';
import { asksForEnter, cueOf, looksBusy, looksLikeShell, looksSecret, type Cue } from './cues';
import { KernelProbe, type Finding } from './kernelProbe';
import { LastInput, type InputKind } from './lastInput';
import type { TermiosCache, Termios } from './termios';
import { QUIET_MS, QUIET_WITHOUT_CUE_MS } from './timings';

export type Detection = { state: 'running' } | { state: 'waiting' | 'secret'; inferred: boolean };

export const RUNNING: Detection = { state: 'running' };

export interface ClassifierOptions {
  backend: Backend;
  screen: Screen;
  promptPatterns: () => Pattern[];
}

const MAX_FAMILIAR_PROMPTS = 32;

/** Weighs what the kernel, the terminal's modes and the screen say of a program. docs/state.md gives the method. */
export class StateClassifier {
  private readonly probe: KernelProbe | undefined;
  private readonly input: LastInput;
  /** The last detection came from a peer's silence, so the text before the cursor is no prompt to learn. */
  private wentByQuiet = false;
  private readonly familiarPrompts = new Set<string>();

  constructor(
    private readonly options: ClassifierOptions,
    private readonly modes: TermiosCache,
  ) {
    this.probe = KernelProbe.for(options.backend.process);
    this.input = new LastInput(options.screen, options.backend);
  }

  /** Call just before input is sent. `atPrompt` says that the program was known to want it. */
  noteInput(kind: InputKind, atPrompt: boolean): void {
    const { modes } = this;
    // In line mode, half a line stays with the driver.
    if (kind === 'editing' && modes.last?.canonical && modes.isUndisturbed) this.probe?.stopExpecting();
    else this.probe?.expectWaking();
    const prompt = atPrompt ? (this.input.editedPrompt ?? this.promptShown()) : undefined;
    this.input.note(kind, modes.last, prompt);
    if (kind === 'line' && prompt !== undefined && this.familiarPrompts.size < MAX_FAMILIAR_PROMPTS) {
      this.familiarPrompts.add(shapeOf(prompt));
    }
  }

  noteOutput(): void {
    this.input.noteOutput();
  }

  noteInputTaken(): void {
    this.input.settle();
  }

  noteProgramEnd(): void {
    this.input.forget();
  }

  /** For our own shell while it edits a line: `waiting` once it has taken the keys. `quiet` is in milliseconds. */
  classifyShell(quiet: number): Detection {
    const { input } = this;
    const { kind } = this.askKernel();
    if (kind === 'busy' || (kind !== 'reading' && quiet < QUIET_MS.confirmed.certain)) return RUNNING;
    const done =
      kind !== 'unknown' || input.isOverdue || (input.isAnswered(undefined) && quiet >= QUIET_MS.alone.certain);
    return done ? { state: 'waiting', inferred: false } : RUNNING;
  }

  /** For any other program. Undefined if it takes the terminal's modes to tell, and `modesKnown` is false. */
  classifyProgram(quiet: number, modesKnown: boolean): Detection | undefined {
    const finding = this.askKernel();
    if (finding.kind === 'busy' || (finding.kind !== 'reading' && quiet < QUIET_MS.confirmed.certain)) return RUNNING;
    if (!modesKnown) return undefined;

    const beforeCursor = this.options.screen.textBeforeCursor();
    const termios = this.modes.last;
    const hidesInput = termios?.canonical === true && !termios.echo && !asksForEnter(beforeCursor);
    if (finding.kind === 'reading' && !termios?.timedReads) {
      const guessed = termios?.echo === false && !hidesInput && looksSecret(beforeCursor);
      return { state: hidesInput || guessed ? 'secret' : 'waiting', inferred: guessed };
    }
    if (finding.kind === 'delegating' && termios?.canonical !== false) return RUNNING;
    const aimless = finding.kind === 'listening' && finding.aimless;
    if (!this.input.isAnswered(termios) && !aimless) return RUNNING;
    if (hidesInput) {
      // Progress displays turn the echo off too, so that keys do not spoil them.
      const inferred = !aimless && !looksSecret(beforeCursor);
      if (inferred && looksBusy(beforeCursor)) return RUNNING;
      return quiet >= QUIET_MS.alone[inferred ? 'likely' : 'secret'] ? { state: 'secret', inferred } : RUNNING;
    }

    const cue = this.readScreen(beforeCursor, termios);
    const confirmed = finding.kind === 'listening' && finding.calm;
    const needed = cue ? QUIET_MS[confirmed ? 'confirmed' : 'alone'][cue] : QUIET_WITHOUT_CUE_MS;
    if (quiet < needed || !(cue || aimless || this.peerHasSpoken())) return RUNNING;
    this.wentByQuiet = !cue && !aimless;
    return { state: cue === 'secret' ? 'secret' : 'waiting', inferred: true };
  }

  /** The prompt of a program that waits, before anything is typed after it. */
  private promptShown(): string | undefined {
    const text = this.options.screen.textBeforeCursor();
    return this.wentByQuiet || text.trim() === '' ? undefined : text;
  }

  private askKernel(): Finding {
    if (this.input.isOverdue) this.probe?.stopExpecting();
    return this.probe?.look() ?? { kind: 'unknown' };
  }

  private readScreen(beforeCursor: string, termios: Termios | undefined): Cue | undefined {
    const { screen, promptPatterns } = this.options;
    return cueOf({
      beforeCursor,
      recentLines: this.input.recentLines(),
      screen: screen.modes,
      termios,
      familiar: this.familiarPrompts.has(shapeOf(beforeCursor)),
      editedPrompt: this.input.editedPrompt,
      belowCommand: this.isBelowCommand(),
      promptPatterns: promptPatterns(),
    });
  }

  private isBelowCommand(): boolean {
    const { screen } = this.options;
    const { spent } = this.input;
    if (!screen.modes.fullScreen || !spent?.fullScreen || !looksLikeShell(spent.prompt)) return false;
    const { row } = screen.cursor;
    const rows = screen.text().split('\n');
    if (rows.slice(0, row).some((text) => text.startsWith(spent.prompt))) return true;
    // The command has scrolled away, and the cursor rests on a fresh line. The last row is the status line.
    const lastRow = screen.size.rows - 1;
    return row > 0 && row < lastRow && rows.slice(row, lastRow).every((text) => text === '');
  }

  /** A socket or a device that has never shown a prompt takes its turn by falling silent. */
  private peerHasSpoken(): boolean {
    return !this.options.backend.process && this.familiarPrompts.size === 0 && this.input.drewReply;
  }
}

/** Prompts such as `In [3]:` count up. */
function shapeOf(prompt: string): string {
  return prompt.slice(-200).replace(/\d+/g, '0');
}
