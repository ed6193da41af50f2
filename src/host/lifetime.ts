/** When a host's process ends by itself. */
import { hasLeftRunning } from '../backends/process/leftRunning';
import type { Terminal } from '../terminal';
import type { Host } from './server';

/** Whoever started the host connects at once, however short the periods that follow. */
const FIRST_CLIENT_MS = 30_000;

const IDLE_SECONDS = {
  /** With no terminal nothing is lost. This only spares the next line of a script a start. */
  empty: 2,
  /** With shells at their prompts, and output that may be read again: longer than an agent thinks. */
  finished: 30 * 60,
  /** With the result of a job that nobody has come back for. */
  unread: 24 * 3600,
};

/** A window's host waits for the grace period, in which a reloaded window comes back. */
export function endWithoutWindow(host: Host, graceSeconds: number, end: () => void): void {
  let timer = setTimeout(end, FIRST_CLIENT_MS);
  host.on('configured', (settings) => (graceSeconds = settings.graceSeconds));
  host.on('attended', (attended) => {
    clearTimeout(timer);
    if (!attended) timer = setTimeout(end, graceSeconds * 1000);
  });
}

/** A host that was started on demand ends some time after its last client has left, unless a program still runs. */
export function endWhenIdle(host: Host, end: () => void): void {
  const { registry } = host;
  const chosen = Number.parseFloat(process.env.AGENT_TERMINALS_IDLE_SECONDS ?? '');
  const finished = chosen > 0 ? Math.min(chosen, IDLE_SECONDS.unread) : IDLE_SECONDS.finished;
  let timer = setTimeout(end, FIRST_CLIENT_MS);
  /** The idle time counts from when the last client left, or from when the last program was seen to have finished. */
  let wasBusy = false;

  function restart(): void {
    clearTimeout(timer);
    if (host.connections > 0) return;
    const isUnread = registry.all.some(({ terminal }) => terminal.info.ending && !terminal.wasRead);
    const seconds = registry.all.length === 0 ? Math.min(IDLE_SECONDS.empty, finished) : finished;
    timer = setTimeout(() => void check(), (isUnread && !(chosen > 0) ? IDLE_SECONDS.unread : seconds) * 1000);
  }

  async function check(): Promise<void> {
    const expired = timer;
    const busy = (await Promise.all(registry.running.map(({ terminal }) => isBusy(terminal)))).includes(true);
    if (timer !== expired || host.connections > 0) return;
    if (!busy && !wasBusy) return end();
    wasBusy = busy;
    restart();
  }

  host.on('connections', restart);
  registry.on('opened', ({ terminal }) => terminal.on('exit', restart));
}

async function isBusy({ info }: Terminal): Promise<boolean> {
  if (info.lastKnownStatus.state !== 'idle' || info.pid === undefined) return true;
  return hasLeftRunning(info.pid).catch(() => true);
}
