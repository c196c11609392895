import cluster from 'node:cluster';
import { InvalidArgumentError, type Command } from 'commander';
import { InputError } from '../policy/input-error';
import { print } from './terminal';
import { keepHeapSmall, noteMisconnected, withGateway } from './with-gateway';

/** Shorter than the 30 seconds that orchestrators usually allow before they kill. */
const DRAIN_MS = 25_000;

function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}

function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => resolve());
  });
}

interface Options {
  host: string;
  port: number;
  workers: number;
}

function announce(url: string): void {
  print(`Serving on ${url}`);
}

function serveHere({ host, port }: Options, stopped: Promise<void>, onServing: (url: string) => void): Promise<void> {
  return withGateway(async (gateway, settings) => {
    // Outside production, graphql-js checks each type for a second copy of itself, at a cost to every value.
    process.env.NODE_ENV ??= 'production';
    keepHeapSmall();
    noteMisconnected((await gateway.operatorContext()).farm);
    // Only this command needs GraphQL and HTTP, which take a while to load.
    const { startServer } = await import('../server/server.js');
    const server = await startServer(gateway, settings, { host, port }).catch((error: { code?: string }) => {
      throw error.code?.startsWith('E')
        ? new InputError(`Cannot listen on ${host}:${port} (${error.code}). Choose another --port or --host.`)
        : (error as Error);
    });
    onServing(server.url);
    await stopped;
    setTimeout(() => process.exit(1), DRAIN_MS).unref();
    await server.drain();
  });
}

async function serve(options: Options): Promise<void> {
  const stopped = stopSignal();
  if (options.workers === 1) return serveHere(options, stopped, announce);
  const { runWorkers, tellPrimary } = await import('../server/workers.js');
  if (cluster.isPrimary) return runWorkers(options.workers, stopped, announce);
  await serveHere(options, stopped, (serving) => tellPrimary({ serving })).catch(({ message }: Error) =>
    tellPrimary({ failed: message }),
  );
  cluster.worker?.disconnect();
}

export function serveCommand(program: Command): void {
  program
    .command('serve')
    .description('serve /graphql, GraphiQL and the console, and keep connected wikis synced')
    .option('--port <number>', '0 takes any free port', wholeNumber(0, 65_535), 4000)
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--workers <number>', 'how many processes share the port', wholeNumber(1, 64), 1)
    .option('--heavy-process', 'deprecated, and has no effect: large queries take turns with look-ups in every process')
    .action(serve);
}
