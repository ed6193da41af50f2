/** Where a shell is in its cycle of prompt and command, and what moves it on. docs/architecture.md draws it. */

export type Phase =
  /** Reading its start-up files. */
  | 'starting'
  /** The last command has finished, and the prompt is not yet drawn. */
  | 'prompting'
  | 'editing'
  /** Editing a further line of an unfinished command. */
  | 'continuing'
  /** Enter was pressed, and the shell has not yet said that a command starts. */
  | 'submitted'
  /** The trigger was typed, and the command that it stands for has not begun. */
  | 'triggered'
  /** An inner shell is reading its hooks, or a command, from the terminal. */
  | 'receiving'
  | 'running'
  /** The command's output has ended, and its exit code is on the way. */
  | 'ending'
  /** A mark is overdue, and something waits for input: a prompt hook, or the shell itself after losing our hooks. */
  | 'stalled';

const TRANSITIONS = {
  /** The mark at the end of the prompt. In any other phase the line editor is only redrawing it. */
  promptDrawn: { from: ['prompting', 'editing', 'stalled'], to: 'editing' },
  /** Enter, in a shell that marks the start of a command. */
  submitted: { from: ['editing', 'continuing'], to: 'submitted' },
  /** Enter, in a shell that does not. */
  submittedUnmarked: { from: ['editing', 'continuing'], to: 'running' },
  /** The line editor is reading again after Enter. fish shows that it wants a further line in no other way. */
  stillEditing: { from: ['submitted'], to: 'continuing' },
  furtherPromptDrawn: { except: [], to: 'continuing' },
  triggerTyped: { except: [], to: 'triggered' },
  readyToReceive: { from: ['triggered', 'stalled'], to: 'receiving' },
  /** To the shell the trigger is a typed command too, and that start does not count. */
  typedCommandStarted: { except: ['triggered', 'receiving', 'running'], to: 'running' },
  triggeredCommandStarted: { except: [], to: 'running' },
  outputEnded: { except: ['ending', 'prompting'], to: 'ending' },
  finished: { from: ['ending'], to: 'prompting' },
  inputWanted: { from: ['ending', 'prompting', 'triggered'], to: 'stalled' },
} satisfies Record<string, Transition>;

type Transition = ({ from: Phase[] } | { except: Phase[] }) & { to: Phase };

export type PhaseEvent = keyof typeof TRANSITIONS;

/** Undefined if the event means nothing in this phase. */
export function nextPhase(phase: Phase, event: PhaseEvent): Phase | undefined {
  const transition: Transition = TRANSITIONS[event];
  const applies = 'from' in transition ? transition.from.includes(phase) : !transition.except.includes(phase);
  return applies ? transition.to : undefined;
}
