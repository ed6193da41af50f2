import type { ChildProcess } from 'node:child_process';
import type { Ending } from '../backend';

/** A program that leads a session of its own. It need not be our child: other programs may stand in between. */
export interface StartedProgram {
  readonly pid: number;
  /** The process that was spawned, whose standard streams the program has. */
  readonly child: ChildProcess;
  /** False once its exit has been seen. */
  readonly alive: boolean;
  readonly exit: Promise<Ending>;
  /** Ends it and everything that it started. Never rejects. */
  endTree(): Promise<void>;
}

/** Starts a program on this input, and this output for both of its streams. */
export type Starter = (input: number | 'pipe', output: number | 'pipe') => Promise<StartedProgram>;
