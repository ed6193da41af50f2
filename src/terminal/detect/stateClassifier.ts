import type { Backend } from '../../backends/backend';
import type { Pattern } from '../../text/pattern';
import type { Screen } from '../screen/screen';
import { asksForEnter, cueOf, looksBusy, looksLikeShell, looksSecret, openQuestion, type Scene } from './cues';
import { KernelProbe, type Finding } from './kernelProbe';
import { LastInput, type InputKind } from './lastInput';
import { programName } from './programName';
import { replIsAtWork } from './repl';
import { StandingQuestion } from './standingQuestion';
import type { TermiosCache } from './termios';
import { QUIET_MS, QUIET_WITHOUT_CUE_MS, UNSEEN_IDLE_MS } from './timings';

export type Detection =
  { state: 'running' } | { state: 'waiting' | 'secret'; inferred: boolean; unexplained?: UnexplainedWait };

export const RUNNING: Detection = { state: 'running' };

/** A program that wants the keyboard, while the screen shows no prompt of its. */
export interface UnexplainedWait {
  /** Undefined where the system does not tell. */
  program: string | undefined;
  /** Whether its output is known to go to a file or a pipe. */
  outputHidden: boolean;
}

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
  private readonly question = new StandingQuestion();
  /** What the kernel showed when input was last found to be wanted, and when it was last sent. */
  private wanting: Finding | undefined;
  private answered: Finding | undefined;
  /** Since when every look has found the job idle. */
  private idleSince: number | undefined;
  /** Whether input was sent to the full screen that is up. */
  private fullScreenHadKeys = false;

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
    this.idleSince = undefined;
    if (kind !== 'other') {
      this.question.forget();
      this.answered = this.wanting;
      this.fullScreenHadKeys = this.options.screen.modes.fullScreen;
    }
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
    this.question.forget();
    this.wanting = this.answered = this.idleSince = undefined;
    this.fullScreenHadKeys = false;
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
    const { question } = this;
    this.fullScreenHadKeys &&= this.options.screen.modes.fullScreen;
    const isMoving = quiet < QUIET_MS.alone.possible;
    // Each frame of a spinner would otherwise make the state `running` for a moment.
    const standing = isMoving && question.hasStood && this.wanting && this.standingQuestion(this.wanting);
    if (standing) return standing;
    const finding = this.askKernel();
    const isIdle = finding.kind === 'listening' && finding.calm && !finding.othersTimed;
    this.idleSince = isIdle ? (this.idleSince ?? performance.now()) : undefined;
    if (finding.kind === 'busy' || (finding.kind !== 'reading' && quiet < QUIET_MS.confirmed.certain)) return RUNNING;

    let detection = modesKnown ? this.weigh(finding, quiet) : undefined;
    if (isMoving && (detection ?? RUNNING) === RUNNING) detection = this.standingQuestion(finding) ?? detection;
    if (!detection || detection.state === 'running') return detection;
    this.wanting = finding;
    return detection.state === 'waiting' ? { ...detection, unexplained: this.unexplainedWait(finding) } : detection;
  }

  /** A program that has been sent input is known already. */
  private unexplainedWait(wanting: Finding): UnexplainedWait | undefined {
    const { answered, probe } = this;
    const { backend } = this.options;
    if (!backend.process || (answered && pidOf(answered) === pidOf(wanting))) return undefined;
    const scene = this.scene(wanting);
    if (scene.screen.fullScreen || cueOf(scene)) return undefined;
    const pid = pidOf(wanting);
    const outputHidden = pid !== undefined && probe!.hidesOutputOf(pid);
    if (scene.beforeCursor.trim() !== '' && !outputHidden) return undefined;
    return { program: pid === undefined ? backend.process.foregroundName() : programName(pid), outputHidden };
  }

  private weigh(finding: Finding, quiet: number): Detection {
    const beforeCursor = this.options.screen.textBeforeCursor();
    const termios = this.modes.last;
    const hidesInput = termios?.canonical === true && !termios.echo && !asksForEnter(beforeCursor);
    if (finding.kind === 'reading' && !termios?.timedReads) {
      const guessed = termios?.echo === false && !hidesInput && looksSecret(beforeCursor);
      return { state: hidesInput || guessed ? 'secret' : 'waiting', inferred: guessed };
    }
    if (finding.kind === 'delegating' && termios?.canonical !== false) {
      const mayAsk = hidesInput || cueOf(this.scene(finding)) !== undefined;
      if (!mayAsk || this.probe?.outsideReader() === undefined) return RUNNING;
    }
    const aimless = finding.kind === 'listening' && finding.aimless;
    if (!this.input.isAnswered(termios) && !aimless && !this.waitsUnseen(finding, quiet)) return RUNNING;
    if (hidesInput) {
      // Progress displays turn the echo off too, so that keys do not spoil them.
      const inferred = !aimless && !looksSecret(beforeCursor);
      if (inferred && looksBusy(beforeCursor)) return RUNNING;
      return quiet >= QUIET_MS.alone[inferred ? 'likely' : 'secret'] ? { state: 'secret', inferred } : RUNNING;
    }

    const cue = cueOf(this.scene(finding));
    const confirmed = finding.kind === 'listening' && finding.calm;
    const needed = cue ? QUIET_MS[confirmed ? 'confirmed' : 'alone'][cue] : QUIET_WITHOUT_CUE_MS;
    if (quiet < needed || !(cue || aimless || this.peerHasSpoken() || this.waitsUnseen(finding, quiet))) return RUNNING;
    this.wentByQuiet = !cue && !aimless;
    return { state: cue === 'secret' ? 'secret' : 'waiting', inferred: true };
  }

  /** A program that has left line mode wants keys. If its prompt cannot be seen, its idleness has to stand for it. */
  private waitsUnseen(finding: Finding, quiet: number): boolean {
    const termios = this.modes.last;
    if (termios?.canonical !== false || quiet < UNSEEN_IDLE_MS) return false;
    if (finding.kind === 'listening') {
      const idle = performance.now() - (this.idleSince ?? Infinity);
      const relays = termios.transparent && finding.mayRelay;
      return idle >= UNSEEN_IDLE_MS && !relays && this.probe!.hidesOutputOf(finding.pid);
    }
    const { screen } = this.options;
    const drewNothing = !screen.modes.fullScreen && screen.live().lines.every((line) => line.trim() === '');
    return finding.kind === 'unknown' && !termios.transparent && drewNothing;
  }

  /** The state, if the screen has kept asking the same, whatever else has moved on it. */
  private standingQuestion(finding: Finding): Detection | undefined {
    const { question, options } = this;
    const { screen } = options;
    const scene = this.scene(finding);
    const { termios } = scene;
    const lines = !scene.screen.fullScreen ? scene.recentLines : scene.belowCommand ? [] : screen.text().split('\n');
    const believed = (finding.kind !== 'delegating' || !termios?.canonical) && this.input.isAnswered(termios);
    const text = believed ? openQuestion(scene, lines, finding.kind === 'listening' && finding.blocked) : undefined;
    const { length } = screen.live().lines;
    question.see(text && `${screen.transcript.length + length}/${text}`);
    // An older reading of the modes has to do, since the next frame may always come before a new one is made.
    if (!question.hasStood || !this.modes.wasReadSince(question.shownAt)) return undefined;
    const isSecret = (termios?.canonical === true && !termios.echo) || cueOf(scene) === 'secret';
    return { state: isSecret ? 'secret' : 'waiting', inferred: true };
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

  private scene(finding: Finding): Scene {
    const { screen, promptPatterns } = this.options;
    const { modes } = screen;
    const beforeCursor = screen.textBeforeCursor();
    const termios = this.modes.last;
    const takesKeys = finding.kind === 'reading' || (finding.kind === 'listening' && !finding.mayRelay);
    return {
      beforeCursor,
      recentLines: this.input.recentLines(),
      screen: modes,
      termios,
      familiar: this.familiarPrompts.has(shapeOf(beforeCursor)),
      editedPrompt: this.input.editedPrompt,
      belowCommand: this.isBelowCommand(),
      doubted: modes.fullScreen && !takesKeys ? { text: screen.text(), hadKeys: this.fullScreenHadKeys } : undefined,
      replAtWork: replIsAtWork(screen, termios, this.input.spent),
      promptPatterns: promptPatterns(),
    };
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

function pidOf(finding: Finding): number | undefined {
  return 'pid' in finding ? finding.pid : undefined;
}

/** Prompts such as `In [3]:` count up. */
function shapeOf(prompt: string): string {
  return prompt.slice(-200).replace(/\d+/g, '0');
}
