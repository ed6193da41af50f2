import type { Mirror } from '../terminal';
import type { ManagedTerminal } from '../tools/registry/managedTerminal';
import type { TerminalRegistry } from '../tools/registry/terminalRegistry';
import { SCREEN } from '../tools/limits';
import { OutputSubscription } from './outputSubscription';
import type { Peer } from './peer';
import { toClient, type Size } from './protocol';

/** The terminals that one client is showing or following. */
export class Views {
  private readonly mirrors = new Map<ManagedTerminal, Mirror>();
  private subscriptions: Map<ManagedTerminal, OutputSubscription> | undefined;

  constructor(
    private readonly registry: TerminalRegistry,
    private readonly peer: Peer,
  ) {}

  /** With `setsSize`, the terminal's size follows this view's. */
  watch(managed: ManagedTerminal, { cols, rows }: Size, setsSize: boolean): void {
    const { peer } = this;
    const { terminal } = managed;
    const size = { cols: clamp(cols, SCREEN.cols), rows: clamp(rows, SCREEN.rows) };
    if (setsSize) this.registry.followView(managed, size);
    const view = {
      write: (text: string) => peer.tell(toClient.draw, { id: terminal.id, text }),
      get congested() {
        return peer.congested;
      },
    };
    const mirror = this.mirrors.get(managed);
    if (mirror) mirror.resize(size);
    else this.mirrors.set(managed, terminal.mirrorTo(view, size));
  }

  follow(on: boolean): void {
    if (on === (this.subscriptions !== undefined)) return;
    for (const subscription of this.subscriptions?.values() ?? []) subscription.dispose();
    this.subscriptions = on ? new Map() : undefined;
    for (const managed of this.registry.running) this.open(managed);
  }

  open(managed: ManagedTerminal): void {
    this.subscriptions?.set(managed, new OutputSubscription(managed.terminal, this.peer));
  }

  /** Sends the last output of the terminals that have exited, which must come before the news of their exit. */
  flushExited(): void {
    for (const [{ terminal }, feed] of [...this.mirrors, ...(this.subscriptions ?? [])]) {
      if (terminal.info.ending) feed.flush();
    }
  }

  close(managed: ManagedTerminal): void {
    for (const feeds of [this.mirrors, this.subscriptions]) {
      feeds?.get(managed)?.flush();
      feeds?.get(managed)?.dispose();
      feeds?.delete(managed);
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
