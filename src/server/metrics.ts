import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Gateway } from '../farm/gateway';
import { syncStateOf, type WikiSyncState } from '../queries/sync-state';
import { StoreError } from '../store/errors';

async function syncStates(gateway: Gateway): Promise<WikiSyncState[]> {
  const context = await gateway.operatorContext();
  return Promise.all(context.farm.connected.map((wiki) => syncStateOf(context, wiki)));
}

/** No label names a wiki or a person, so `/metrics` tells nothing private. */
export class Metrics {
  readonly registry = new Registry();
  readonly requests: Histogram<'route' | 'status'>;
  readonly syncs: Counter<'status'>;

  constructor(gateway: Gateway, sockets: () => number) {
    const registers = [this.registry];
    collectDefaultMetrics({ register: this.registry });
    this.requests = new Histogram({
      name: 'wikirights_request_duration_seconds',
      help: 'HTTP requests, by route and status.',
      labelNames: ['route', 'status'],
      buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10],
      registers,
    });
    this.syncs = new Counter({
      name: 'wikirights_syncs_total',
      help: 'Syncs of connected wikis, by outcome.',
      labelNames: ['status'],
      registers,
    });
    const total = (name: string, help: string, read: () => number): Counter =>
      new Counter({
        name,
        help,
        registers,
        collect() {
          this.reset();
          this.inc(read());
        },
      });
    total('wikirights_sql_statements_total', 'SQL statements sent.', () => gateway.store.counter.statements);
    total('wikirights_wiki_requests_total', 'Requests sent to connected wikis.', () => gateway.wikiClients.requests);
    const ofWikis = (name: string, help: string, count: (state: WikiSyncState) => number): Gauge =>
      new Gauge({
        name,
        help,
        registers,
        aggregator: 'max',
        async collect() {
          // While the database is away, the last figure stands.
          const states = await syncStates(gateway).catch((error: unknown) =>
            error instanceof StoreError ? null : Promise.reject(error as Error),
          );
          if (states) this.set(states.reduce((sum, state) => sum + count(state), 0));
        },
      });
    ofWikis('wikirights_stale_wikis', 'Connected wikis that are failing, or not confirmed in time.', ({ stale }) =>
      Number(stale),
    );
    ofWikis('wikirights_set_aside_items', 'Items that sync could not read.', ({ setAside }) => setAside.length);
    new Gauge({
      name: 'wikirights_sockets',
      help: 'Open WebSockets.',
      registers,
      collect() {
        this.set(sockets());
      },
    });
  }
}
