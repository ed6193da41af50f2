/**
 * The times by which waiting is detected, in milliseconds. They depend on each other: a look must come soon after the
 * quiet that a cue needs has passed, and input must stay pending for longer than any such quiet.
 */

/**
 * The quiet that must follow each cue. Where the kernel shows the program asleep and open to input, a cue needs only
 * to outlast the gap between two writes. Otherwise it must outlast a frame of a spinner (80 to 130 ms).
 */
export const QUIET_MS = {
  confirmed: { certain: 8, secret: 20, likely: 30, possible: 150 },
  alone: { certain: 25, secret: 40, likely: 150, possible: 300 },
};

/** The quiet after which a program that has nothing else to wait for, or a peer that has no prompt, wants input. */
export const QUIET_WITHOUT_CUE_MS = 400;

/** A question counts once it has stood this long on a screen that a spinner or a clock never leaves quiet. */
export const STANDING_QUESTION_MS = 500;

/** A program that has asked for keys, and whose output cannot be seen, wants them once it has been idle this long. */
export const UNSEEN_IDLE_MS = 1000;

/** Some input wakes nobody and changes nothing: an unbound key, Ctrl+S. After this long it is not waited for. */
export const INPUT_OVERDUE_MS = { keys: 300, line: 2000 };

/**
 * A program can start to wait without printing anything, so looks go on through a quiet, at a growing interval. It
 * stays short while a call waits, and otherwise grows until fifty quiet terminals cost nothing.
 */
export const LOOK_MS = { first: 1, awaited: 20, unawaited: 30_000 };

/** Modes mostly change together with output. A reading lasts this long, or this share of the quiet before it. */
export const TERMIOS_FRESH = { ms: 50, shareOfQuiet: 1 / 4 };

/** A shell whose next mark is this late may be asking something in a prompt hook, or may have lost our hooks. */
export const MARK_OVERDUE_MS = 500;

/** Themes draw a likeness of the prompt while they load. A guessed question must outlast that to be believed. */
export const STARTUP_QUESTION_MS = 1000;
