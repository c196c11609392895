import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Gateway } from '../farm/gateway';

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
