import type { Outlet } from '../web/outlet';
import type { EventName } from './eventNames';
import type { HtEvent, HtEvents } from './events';

/** Ends any sequence under way, then empties the terminal and resets its modes. */
const RESET = '\x18\x1bc';

/** Sends one reader the events that it asked for. While it is behind, only the latest of each kind is kept for it. */
export class Subscription {
  private readonly missed = new Map<EventName, HtEvent>();
  /** Whether the reader's screen has to be drawn anew before any output can follow. */
  private isOutOfStep: boolean;

  constructor(
    private readonly events: HtEvents,
    private readonly names: EventName[],
    private readonly outlet: Outlet,
  ) {
    const { terminal } = events;
    this.isOutOfStep = names.includes('output') && !terminal.dump().canResume;
    if (names.includes('output')) events.outputReaders++;
    if (names.includes('init')) this.take({ type: 'init', data: { ...events.screen(), pid: terminal.info.pid } });
    this.take({ type: 'state', data: events.state() });
    events.on('event', this.take);
    outlet.on('caughtUp', this.catchUp);
  }

  dispose(): void {
    if (this.names.includes('output')) this.events.outputReaders--;
    this.events.off('event', this.take);
    this.outlet.off('caughtUp', this.catchUp);
  }

  private readonly take = (event: HtEvent): void => {
    const { type } = event;
    // Nothing follows the exit, so what is owed goes out now, however far behind the reader is.
    if (type === 'exit') this.catchUp();
    if (!this.names.includes(type)) return;
    if (this.outlet.isBehind && type !== 'exit') {
      if (type === 'output') this.isOutOfStep = true;
      else this.missed.set(type, event);
    } else if (type === 'output' && this.isOutOfStep) this.redraw();
    else this.outlet.send(event);
  };

  private readonly catchUp = (): void => {
    const send = (type: EventName) => this.missed.has(type) && this.outlet.send(this.missed.get(type));
    send('resize');
    if (this.isOutOfStep) this.redraw();
    send('snapshot');
    send('state');
    this.missed.clear();
  };

  private redraw(): void {
    const { sequences, canResume } = this.events.terminal.dump();
    this.isOutOfStep = !canResume;
    this.outlet.send({ type: 'output', data: { seq: RESET + sequences, skipped: true } });
  }
}
