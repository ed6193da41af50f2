import type { Size } from '../../backends/backend';
import type { TerminalSandbox } from '../../sandbox/confinement';
import type { ScreenSnapshot, Terminal } from '../../terminal';
import { sessionName, type Caller } from '../caller';

/** A terminal, and what the person and the agents have decided about it. */
export interface ManagedTerminal {
  readonly terminal: Terminal;
  readonly openedBy: Caller['kind'];
  /** An agent chose the size, so it does not follow the panel. */
  fixedSize: boolean;
  /** The size of the view that it follows, once it has one. */
  viewSize?: Size;
  /** False for a terminal that the person opened, until an agent runs a command in it. */
  usedByAgent: boolean;
  /** The `environmentId` of the settings that it started with. */
  readonly environmentId: string | undefined;
  /** Present if it is confined. */
  readonly sandbox: TerminalSandbox | undefined;
  /** Whether it is confined as the settings now ask. Undefined if it is not, and they do not. */
  sandboxed(): boolean | undefined;
  takenOver: boolean;
  /** The full screen that each agent's model was last shown whole, which the next changes are from. */
  shownScreens?: Map<string, ScreenSnapshot>;
  /** Whether the program that the person trusted, so that it may be typed into without asking, still runs. */
  isTrusted?: () => boolean;
}

/** Remembers the screen that a caller has now been shown, if any, and returns the one before. */
export function swapShownScreen(
  managed: ManagedTerminal,
  caller: Caller,
  screen: ScreenSnapshot | undefined,
): ScreenSnapshot | undefined {
  const screens = (managed.shownScreens ??= new Map<string, ScreenSnapshot>());
  const before = screens.get(sessionName(caller));
  if (screen) screens.set(sessionName(caller), screen);
  else screens.delete(sessionName(caller));
  return before;
}
