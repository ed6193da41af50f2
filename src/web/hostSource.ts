import { EventEmitter } from 'node:events';
import { HostClient } from '../host/client';
import { toClient, toHost } from '../host/protocol';
import { findRecords, type HostRecord } from '../host/records';
import type { Summary } from '../tools/registry/summary';
import type { Entry } from './messages';
import { entryOf, type Source, type Stop } from './source';

/** Hosts start and end with their windows and agents, and nothing announces one. */
const SEARCH_MS = 1000;

interface Known {
  record: HostRecord;
  /** Undefined while it is being greeted, and for one of another protocol. */
  client?: HostClient;
  terminals: Summary[];
}

/** The terminals of every host that `choose` picks, now or later. It never sends them input or a size. */
export class HostSource implements Source {
  private readonly hosts = new Map<string, Known>();
  /** Each terminal keeps the key that it was first given. */
  private readonly keys = new Map<string, string>();
  private readonly events = new EventEmitter<{ change: [] }>().setMaxListeners(0);
  private readonly timer = setInterval(() => void this.search().catch(() => {}), SEARCH_MS);

  constructor(
    readonly name: string,
    private readonly choose: (records: HostRecord[]) => HostRecord[],
  ) {}

  async search(): Promise<void> {
    const found = this.choose(findRecords('host')).filter(({ name }) => !this.hosts.has(name));
    await Promise.all(found.map((record) => this.connect(record)));
  }

  entries(): Entry[] {
    return this.all()
      .map(({ summary, key }) => entryOf(summary, key))
      .sort((a, b) => a.key.localeCompare(b.key, 'en', { numeric: true }));
  }

  onChange(listener: () => void): Stop {
    this.events.on('change', listener);
    return () => this.events.off('change', listener);
  }

  /** A host keeps one drawing of a terminal for each connection, so each viewer has its own. */
  follow({ key, id, cols, rows }: Entry, draw: (text: string) => void): Stop {
    const { record } = this.all().find((terminal) => terminal.key === key)!;
    let stopped = false;
    const connection = HostClient.connect(record, 'client', (client) =>
      client.on(toClient.draw, ({ text }) => stopped || draw(text)),
    );
    // If this fails, the terminal or its host has gone, which the list is about to say.
    connection
      .then((client) => client?.request(toHost.watch, { id, size: { cols, rows }, readOnly: true }))
      .catch(() => {});
    return () => {
      stopped = true;
      void connection.then((client) => client?.close());
    };
  }

  close(): void {
    clearInterval(this.timer);
    for (const { client } of this.hosts.values()) client?.close();
    this.hosts.clear();
  }

  private all(): { record: HostRecord; summary: Summary; key: string }[] {
    return [...this.hosts.values()].flatMap(({ record, terminals }) =>
      terminals.map((summary) => ({ record, summary, key: this.keys.get(`${record.name}/${summary.id}`)! })),
    );
  }

  private async connect(record: HostRecord): Promise<void> {
    const known: Known = { record, terminals: [] };
    this.hosts.set(record.name, known);
    const client = await HostClient.connect(record, 'client', (greeting) =>
      greeting.on(toClient.terminals, (terminals) => this.update(known, terminals)),
    );
    if (!client) return void this.hosts.delete(record.name);
    if (client.welcome.answer !== 'accepted' || !this.hosts.has(record.name)) return client.close();
    known.client = client;
    void client.closed.then(() => {
      this.update(known, []);
      this.hosts.delete(record.name);
    });
    this.update(known, await client.request(toHost.list, {}).catch(() => []));
  }

  private update(known: Known, terminals: Summary[]): void {
    const { name, pid } = known.record;
    for (const { id } of known.terminals) {
      if (!terminals.some((terminal) => terminal.id === id)) this.keys.delete(`${name}/${id}`);
    }
    for (const { id } of terminals.filter(({ id }) => !this.keys.has(`${name}/${id}`))) {
      this.keys.set(`${name}/${id}`, [...this.keys.values()].includes(id) ? `${id}-${pid}` : id);
    }
    known.terminals = terminals;
    this.events.emit('change');
  }
}
