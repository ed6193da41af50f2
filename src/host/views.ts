import { Mirror } from '../terminal/output/mirror';
import type { Desk, Seat } from '../tools/registry/terminalRegistry';
import { SCREEN } from '../tools/limits';
import { Follower } from './outputSubscription';
import type { Peer } from './peer';
import { toClient, type Size } from './protocol';

/** The terminals that one client is showing or following. */
export class Views {
  private readonly mirrors = new Map<Seat, Mirror>();
  private followers: Map<Seat, Follower> | undefined;

  constructor(
    private readonly desk: Desk,
    private readonly peer: Peer,
  ) {}

  /** `leads` says that the terminal follows this view's size, unless an agent has set one. */
  watch(seat: Seat, { cols, rows }: Size, leads: boolean): void {
    const { peer } = this;
    const { terminal } = seat;
    const size = { cols: clamp(cols, SCREEN.cols), rows: clamp(rows, SCREEN.rows) };
    if (leads && !seat.fixedSize) terminal.resize((this.desk.viewSize = size));
    const view = {
      write: (text: string) => peer.tell(toClient.draw, { id: terminal.id, text }),
      get congested() {
        return peer.congested;
      },
    };
    const mirror = this.mirrors.get(seat);
    if (mirror) mirror.resize(size);
    else this.mirrors.set(seat, new Mirror(terminal, view, size));
  }

  follow(on: boolean): void {
    if (on === (this.followers !== undefined)) return;
    for (const follower of this.followers?.values() ?? []) follower.dispose();
    this.followers = on ? new Map() : undefined;
    for (const seat of this.desk.running) this.open(seat);
  }

  open(seat: Seat): void {
    this.followers?.set(seat, new Follower(seat.terminal, this.peer));
  }

  /** Sends the last output of the terminals that have exited, which must come before the news of their exit. */
  flushExited(): void {
    for (const [{ terminal }, feed] of [...this.mirrors, ...(this.followers ?? [])]) if (terminal.ending) feed.flush();
  }

  close(seat: Seat): void {
    for (const feeds of [this.mirrors, this.followers]) {
      feeds?.get(seat)?.flush();
      feeds?.get(seat)?.dispose();
      feeds?.delete(seat);
    }
  }

  dispose(): void {
    for (const mirror of this.mirrors.values()) mirror.dispose();
    this.follow(false);
  }
}

function clamp(value: number, { least, most }: { least: number; most: number }): number {
  return Math.min(most, Math.max(least, Math.floor(value) || least));
}
