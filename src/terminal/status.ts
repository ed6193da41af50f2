/** From the evidence to a state. docs/state.md says what each state means to an agent. */
import type { Detection } from './detect/stateClassifier';
import type { Phase } from './shell/phases';

export type State = 'idle' | 'running' | 'waiting' | 'secret' | 'exited';

export interface Status {
  state: State;
  /** Whether the state is a guess from the screen. */
  inferred?: boolean;
}

export interface Evidence {
  ended: boolean;
  /** Present if a shell sends us marks. */
  shell: { phase: Phase; hasPrompted: boolean } | undefined;
  /** What the kernel, the terminal's modes and the screen say of the program in the foreground. */
  detection: Detection;
  /** Whether keys were sent that the shell's line editor has not been seen to take. */
  keysInFlight: boolean;
}

/** `detected` leaves it to the detection, since the marks say only that some program has the terminal. */
const STATE_IN_PHASE: Record<Phase, State | 'detected'> = {
  starting: 'detected',
  // A slow prompt need not hold up an exit code.
  prompting: 'idle',
  editing: 'idle',
  continuing: 'waiting',
  submitted: 'detected',
  triggered: 'running',
  receiving: 'running',
  running: 'detected',
  ending: 'running',
  stalled: 'detected',
};

export function statusOf({ ended, shell, detection, keysInFlight }: Evidence): Status {
  if (ended) return { state: 'exited' };
  const state = shell ? STATE_IN_PHASE[shell.phase] : 'detected';
  if (!shell || state === 'detected') {
    return detection.state === 'running' ? detection : { state: detection.state, inferred: detection.inferred };
  }
  // A new shell is ready only once it shows its first prompt.
  const busy = shell.phase === 'prompting' ? !shell.hasPrompted : keysInFlight;
  return { state: busy ? 'running' : state };
}
