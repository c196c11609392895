import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import { AggregatorRegistry, type Registry } from 'prom-client';

type Message = { serving: string } | { failed: string } | { wantsMetrics: true } | { metrics: string };

const SCRAPE_TIMEOUT_MS = 6000;
/** An option of Node that lets the objects of a large batch be collected cheaply. */
const LARGE_YOUNG_GENERATION = '--max-semi-space-size=32';

export function tellPrimary(message: Message): void {
  cluster.worker?.send(message);
}

/** How this process answers a scrape: in a worker, with the sum over all workers, which the primary gathers. */
export function metricsReader(registry: Registry): () => Promise<string> {
  const { worker } = cluster;
  if (!worker) return () => registry.metrics();
  // Constructing one registers the handler that answers the primary.
  new AggregatorRegistry();
  AggregatorRegistry.setRegistries(registry);
  const waiting = new Set<(text: string) => void>();
  worker.on(
    'message',
    (message: Message) => 'metrics' in message && waiting.forEach((resolve) => resolve(message.metrics)),
  );
  return () =>
    new Promise((resolve) => {
      waiting.add(resolve);
      setTimeout(() => waiting.delete(resolve), SCRAPE_TIMEOUT_MS).unref();
      tellPrimary({ wantsMetrics: true });
    });
}

/** Runs this command in several processes on one port. If one ends, all are stopped, for a supervisor to restart. */
export async function runWorkers(
  count: number,
  stopped: Promise<void>,
  onServing: (url: string) => void,
): Promise<void> {
  const aggregator = new AggregatorRegistry();
  let serving = 0;
  let failure = 'A worker ended unexpectedly.';
  cluster.on('message', (worker: Worker, message: Message) => {
    if ('failed' in message) failure = message.failed;
    if ('serving' in message && ++serving === count) onServing(message.serving);
    if ('wantsMetrics' in message)
      void aggregator
        .clusterMetrics()
        .catch(() => '')
        .then((metrics) => worker.isConnected() && worker.send({ metrics }));
  });
  cluster.setupPrimary({ execArgv: [LARGE_YOUNG_GENERATION, ...process.execArgv] });
  const workers = Array.from({ length: count }, () => cluster.fork());
  const exits = workers.map((worker) => once(worker, 'exit'));
  const asked = await Promise.race([stopped.then(() => true), Promise.race(exits).then(() => false)]);
  for (const worker of workers) worker.process.kill('SIGTERM');
  await Promise.all(exits);
  if (!asked) throw new Error(failure);
}
