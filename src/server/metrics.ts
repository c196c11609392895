import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Gateway } from '../farm/gateway';
import type { RequestContext } from '../farm/request-context';
import { SECOND } from '../policy/model';
import { budgetOf, syncStateOf, type WikiSyncState } from '../farm/sync-report';
import { StoreError } from '../store/errors';

function syncStates(context: RequestContext): Promise<WikiSyncState[]> {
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
    const total = (name: string, help: string, count: () => number): Counter =>
      new Counter({
        name,
        help,
        registers,
        collect() {
          this.reset();
          this.inc(count());
        },
      });
    total('wikirights_sql_statements_total', 'SQL statements sent.', () => gateway.store.counter.statements);
    total('wikirights_wiki_requests_total', 'Requests sent to connected wikis.', () => gateway.wikiClients.requests);
    const gauge = (name: string, help: string, read: (context: RequestContext) => Promise<number>): Gauge =>
      new Gauge({
        name,
        help,
        registers,
        aggregator: 'max',
        async collect() {
          // While the database is away, the last figure stands.
          const value = await gateway
            .operatorContext()
            .then(read)
            .catch((error: unknown) => (error instanceof StoreError ? null : Promise.reject(error as Error)));
          if (value !== null) this.set(value);
        },
      });
    const ofWikis = (name: string, help: string, count: (state: WikiSyncState) => number): Gauge =>
      gauge(name, help, async (context) => (await syncStates(context)).reduce((sum, state) => sum + count(state), 0));
    gauge('wikirights_sync_age_seconds', 'The longest time since a connected wiki was followed.', async (context) =>
      (await syncStates(context)).reduce(
        (most, { lastSyncedAt }) => Math.max(most, (context.now - (lastSyncedAt ?? context.now)) / SECOND),
        0,
      ),
    );
    gauge('wikirights_budget_per_minute', "The farm's budget of requests, halved after a 429.", async (context) => {
      const { perMinute, slowed } = await budgetOf(context);
      return slowed ? perMinute / 2 : perMinute;
    });
    gauge(
      'wikirights_budget_wait_seconds',
      "How long a sync's next request waits for the budget.",
      async (context) => (await budgetOf(context)).waitMs / SECOND,
    );
    ofWikis('wikirights_unfinished_passes', 'Connected wikis that are being read whole.', ({ progress }) =>
      Number(progress !== null),
    );
    ofWikis(
      'wikirights_activity_pending',
      'Group holders whose last activity is not known yet.',
      ({ activityPending }) => activityPending,
    );
    ofWikis('wikirights_stale_wikis', 'Connected wikis that are failing, or not confirmed in time.', ({ stale }) =>
      Number(stale),
    );
    ofWikis('wikirights_set_aside_items', 'Items that sync could not read.', ({ setAside }) => setAside.length);
    new Gauge({
      name: 'wikirights_sockets',
      help: 'Open WebSockets and event streams.',
      registers,
      collect() {
        this.set(sockets());
      },
    });
  }
}
