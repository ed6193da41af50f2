import { EventEmitter } from 'node:events';
import { dirname, join } from 'node:path';
import type { TerminalSandbox } from '../../sandbox/confinement';
import { Sandbox } from '../../sandbox/sandbox';
import { openTerminal, type Endpoint, type Terminal } from '../../terminal';
import type { Size } from '../../backends/backend';
import { outputPattern, type Pattern } from '../../text/pattern';
import { oneLine } from '../../text/visible';
import { sessionName, type Caller } from '../caller';
import { nextId } from './ids';
import { recordingsFolder } from './recordingPath';
import { DEFAULT_SIZE } from '../limits';
import { isSandboxed, placementOf } from '../sandbox/placement';
import { patternProblem, ruleProblem } from '../settingProblems';
import type { SandboxSettings, Settings } from '../settings';
import type { ManagedTerminal } from './managedTerminal';
import { describeExit } from './summary';

/** What is kept for one caller. */
export interface Session {
  /** The shells that it has run commands in, the latest last. */
  shells: ManagedTerminal[];
  /** Exits that it asked to hear of. */
  exitNotes: string[];
}

export interface Opening {
  endpoint: Endpoint;
  title: string;
  command: string;
  size?: Partial<Size>;
  encoding?: string;
  promptPatterns?: string[];
  notifyOnExit?: boolean;
  recordTo?: string;
}

export interface Folders {
  /** Lasts as long as the engine does. */
  scratch: string;
  /** The workspace's own, which outlasts it. */
  state: string;
  /** Those of every engine's sockets and records, which nothing confined may see. */
  private?: string[];
  /** The built programs. Default: beside this one. */
  dist?: string;
}

export interface Notice {
  /** The terminal that it is about, if any. */
  id?: string;
  level: 'info' | 'warning';
  text: string;
  /** It tells how a job ended, which an agent may need to hear. */
  isOutcome?: boolean;
}

interface RegistryEvents {
  opened: [managed: ManagedTerminal];
  removed: [managed: ManagedTerminal];
  /** Something in a terminal's summary may have changed. */
  change: [];
  /** An agent or a command has sent input to it. */
  used: [managed: ManagedTerminal];
  /** Something the person asked to be told, or should be. */
  notice: [notice: Notice];
  /** A line for the record of who did what. */
  log: [text: string];
}

/** Exited terminals that are kept for reading. Those that were read go first. */
const MAX_EXITED = 100;

const MEGABYTE = 1024 * 1024;

/** The terminals of one window, or of one standalone server. */
export class TerminalRegistry extends EventEmitter<RegistryEvents> {
  /** The size of the panel, which new terminals start with so that they need no resize when their tab opens. */
  private viewSize: Size = DEFAULT_SIZE;
  /** The shell that the user's start-up files were found to replace theirs with. */
  successorShell: string | undefined;

  readonly sandbox: Sandbox;

  private readonly sessions = new Map<string, Session>();
  private readonly terminals = new Map<string, ManagedTerminal>();
  private readonly openings = new Set<Promise<unknown>>();
  private promptPatterns: Pattern[] = [];
  private settingProblems = new Set<string | undefined>();
  private closed = false;

  constructor(
    public settings: Settings,
    readonly folders: Folders,
  ) {
    super();
    this.sandbox = new Sandbox({
      folder: join(folders.scratch, 'sandbox'),
      dist: folders.dist ?? __dirname,
      privateFolders: [folders.scratch, folders.state, ...(folders.private ?? [])],
      warn: (text) => this.emit('notice', { level: 'warning', text }),
    });
    this.configure(settings);
    // Nobody was listening yet.
    this.settingProblems.clear();
  }

  get all(): ManagedTerminal[] {
    return [...this.terminals.values()];
  }

  get running(): ManagedTerminal[] {
    return this.all.filter(({ terminal }) => !terminal.info.ending);
  }

  configure(settings: Settings): void {
    const { rules, promptPatterns } = settings;
    this.promptPatterns = promptPatterns
      .filter((source) => !patternProblem(source))
      .map((source) => outputPattern(source));
    const problems = [...[...rules.allow, ...rules.deny].map(ruleProblem), ...promptPatterns.map(patternProblem)];
    for (const problem of problems) {
      if (problem && !this.settingProblems.has(problem)) {
        this.emit('notice', { level: 'warning', text: `Check the settings. ${problem}` });
      }
    }
    this.settingProblems = new Set(problems);
    if (settings.shell.path !== this.settings.shell.path) this.successorShell = undefined;
    this.settings = settings;
    if (settings.paused) for (const { terminal } of this.all) terminal.stopInput();
    this.emit('change');
  }

  sessionOf(caller: Caller): Session {
    const session = sessionName(caller);
    if (!this.sessions.has(session)) this.sessions.set(session, { shells: [], exitNotes: [] });
    return this.sessions.get(session)!;
  }

  get(id: string): ManagedTerminal {
    const managed = this.terminals.get(id);
    if (managed) return managed;
    const open = this.running.map(({ terminal }) => terminal.id);
    const next = open.length > 0 ? `Open: ${open.join(', ')}` : 'None is open: start one with pty_run or pty_spawn';
    throw new Error(`No terminal ${oneLine(id, 40)}. ${next}.`);
  }

  async open(opening: Opening, caller: Caller, signal: AbortSignal): Promise<ManagedTerminal> {
    const { limits, theme, environmentId } = this.settings;
    if (this.closed) throw new Error('The terminals are being shut down. Try again.');
    if (this.running.length + this.openings.size >= limits.terminals) {
      throw new Error(
        `${limits.terminals} terminals are open, which is the limit. End some with pty_kill; see pty_list.`,
      );
    }
    const ownPatterns = (opening.promptPatterns ?? []).map((source) => outputPattern(source));
    const usual = caller.kind === 'person' ? this.viewSize : this.sizeForAgent(this.viewSize);
    const { cols = usual.cols, rows = usual.rows } = opening.size ?? {};
    const options = {
      id: nextId(join(this.folders.state, 'last-id')),
      title: oneLine(opening.title, 60),
      command: opening.command,
      endpoint: opening.endpoint,
      cwd: 'launch' in opening.endpoint ? opening.endpoint.launch.cwd : undefined,
      size: { cols, rows },
      theme,
      encoding: opening.encoding,
      retainedBytes: limits.retainedMegabytes * MEGABYTE,
      scratchFolder: this.folders.scratch,
      recordTo: opening.recordTo,
      signal,
      promptPatterns: () => [...ownPatterns, ...this.promptPatterns],
    };
    const placement = placementOf(this.settings, caller);
    const opened =
      placement.side === 'inside'
        ? this.openConfined(options, placement.sandbox).then(([terminal, sandbox]) =>
            this.admit(terminal, opening, caller, environmentId, sandbox),
          )
        : openTerminal(options).then((terminal) => this.admit(terminal, opening, caller, environmentId));
    this.openings.add(opened);
    return opened.finally(() => this.openings.delete(opened));
  }

  /** Ends a terminal's processes and forgets it. */
  async remove(managed: ManagedTerminal): Promise<void> {
    await managed.terminal.close();
    this.forget(managed);
  }

  /** Call when `caller` is about to send input to a terminal. */
  noteUse(managed: ManagedTerminal, caller: Caller): void {
    if (caller.kind === 'person') managed.terminal.noteUserInput();
    // Under a running program a resize would bring a redraw, which the call would take for its answer.
    else if (!managed.usedByAgent && managed.terminal.info.lastKnownStatus.state === 'idle') {
      managed.usedByAgent = true;
      this.fitToView(managed);
    }
    this.emit('used', managed);
  }

  /** This terminal and new ones take the view's size, unless an agent has chosen one. */
  followView(managed: ManagedTerminal, size: Size): void {
    if (managed.fixedSize) return;
    this.viewSize = managed.viewSize = size;
    this.fitToView(managed);
  }

  /** Whether the editor's environment has changed since an agent opened this terminal. */
  isOutdated({ environmentId, openedBy }: ManagedTerminal): boolean {
    const current = this.settings.environmentId;
    return openedBy !== 'person' && environmentId !== undefined && current !== undefined && environmentId !== current;
  }

  takeOver(managed: ManagedTerminal, taken: boolean, by: string): void {
    const { terminal } = managed;
    if (managed.takenOver === taken) return;
    managed.takenOver = taken;
    this.fitToView(managed);
    if (taken) terminal.stopInput();
    else terminal.addNote('The person has handed this terminal back.');
    this.emit('log', `${by} ${taken ? 'took over' : 'handed back'} ${terminal.id}.`);
    this.emit('change');
  }

  /** `program` is the identity of the program that a question was about. */
  trust(managed: ManagedTerminal, trusted: boolean, by: string, program?: string): void {
    const { terminal } = managed;
    if (program !== undefined && program !== terminal.foreground().identity) {
      throw new Error(`That program is no longer running in ${terminal.id}, so nothing was trusted.`);
    }
    const { ending, status } = terminal.info;
    if (trusted && (ending || status.state === 'idle' || terminal.inputTarget().kind === 'shell')) {
      throw new Error(`No program is running in ${terminal.id}. Trust is for a program; the shell follows the rules.`);
    }
    managed.isTrusted = trusted ? terminal.followForeground() : undefined;
    this.emit('log', `${by} ${trusted ? 'trusts' : 'no longer trusts'} the program in ${terminal.id}.`);
    this.emit('change');
  }

  /** Ends every process. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.allSettled(this.openings);
    await Promise.all(this.all.map((managed) => this.remove(managed)));
    await this.sandbox.close();
  }

  private async openConfined(
    options: Parameters<typeof openTerminal>[0],
    settings: SandboxSettings,
  ): Promise<[Terminal, TerminalSandbox]> {
    const { cwd, workspaceFolders = [cwd], inheritedEnv } = this.settings;
    const confinement = await this.sandbox.confine(settings, workspaceFolders, inheritedEnv);
    const isOurPath = dirname(options.recordTo ?? '') === recordingsFolder(this.folders);
    const createRecording = isOurPath ? undefined : (path: string) => confinement.createFile(path);
    try {
      return [await openTerminal({ ...options, confinement, createRecording }), confinement];
    } catch (error) {
      confinement.dispose();
      throw error;
    }
  }

  private admit(
    terminal: Terminal,
    opening: Opening,
    caller: Caller,
    environmentId?: string,
    sandbox?: TerminalSandbox,
  ): ManagedTerminal {
    const fixedSize = opening.size?.cols !== undefined || opening.size?.rows !== undefined;
    const managed: ManagedTerminal = {
      terminal,
      openedBy: caller.kind,
      usedByAgent: caller.kind !== 'person',
      environmentId,
      sandbox,
      sandboxed: () => isSandboxed(this.settings, managed),
      fixedSize,
      takenOver: false,
    };
    let retained = 0;
    terminal.on('output', () => {
      if (retained === terminal.retainedBytes) return;
      retained = terminal.retainedBytes;
      this.limitRetention();
    });
    terminal.on('change', () => this.emit('change'));
    terminal.on('trouble', (text) => this.emit('notice', { id: terminal.id, level: 'warning', text }));
    terminal.on('exit', () => {
      if (opening.notifyOnExit) this.announceExit(terminal, caller);
      // Its last lines have only now left the screen.
      this.limitRetention();
      this.limitExited();
    });
    this.terminals.set(terminal.id, managed);
    this.emit('opened', managed);
    return managed;
  }

  private fitToView({ terminal, viewSize, fixedSize, usedByAgent, takenOver }: ManagedTerminal): void {
    if (viewSize && !fixedSize) terminal.resize(usedByAgent && !takenOver ? this.sizeForAgent(viewSize) : viewSize);
  }

  private sizeForAgent(view: Size): Size {
    const { cols, rows } = this.settings.minimumSize ?? view;
    return { cols: Math.max(view.cols, cols), rows: Math.max(view.rows, rows) };
  }

  private announceExit(terminal: Terminal, caller: Caller): void {
    const text = describeExit(terminal);
    this.sessionOf(caller).exitNotes.push(text);
    const level = terminal.info.ending?.exitCode === 0 ? 'info' : 'warning';
    this.emit('notice', { id: terminal.id, level, text, isOutcome: true });
  }

  /** Takes from the largest transcripts until all fit. */
  private limitRetention(): void {
    const terminals = this.all.map(({ terminal }) => terminal).sort((a, b) => a.retainedBytes - b.retainedBytes);
    let room = this.settings.limits.totalRetainedMegabytes * MEGABYTE;
    terminals.forEach((terminal, index) => {
      terminal.shrinkTranscript(room / (terminals.length - index));
      room -= terminal.retainedBytes;
    });
  }

  private limitExited(): void {
    const exited = this.all.filter(({ terminal }) => terminal.info.ending);
    if (exited.length > MAX_EXITED) {
      this.forget(exited.find(({ terminal }) => terminal.wasRead) ?? exited[0]!);
    }
  }

  private forget(managed: ManagedTerminal): void {
    if (!this.terminals.delete(managed.terminal.id)) return;
    for (const session of this.sessions.values()) session.shells = session.shells.filter((shell) => shell !== managed);
    this.emit('removed', managed);
  }
}
