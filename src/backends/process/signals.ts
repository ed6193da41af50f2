/** Signals a process group. One that has just ended needs no signal, and its end is about to be reported. */
export function signalGroup(group: number, name: NodeJS.Signals): void {
  try {
    process.kill(-group, name);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ESRCH') return;
    throw new Error(`Could not send ${name} (${code}). The job may be another user's, as under sudo.`, {
      cause: error,
    });
  }
}

/** False if the process is gone, or is out of reach: another user's, or elevated. */
export function trySignal(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, signal);
  } catch {
    return false;
  }
}
