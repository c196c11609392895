import { InvalidArgumentError, type Command } from 'commander';
import { InputError } from '../policy/input-error';
import { print } from './terminal';
import { withGateway } from './with-gateway';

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

export function serveCommand(program: Command): void {
  program
    .command('serve')
    .description('serve /graphql, GraphiQL and the console, and keep connected wikis synced')
    .option('--port <number>', '0 takes any free port', wholeNumber(0, 65_535), 4000)
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .action(({ host, port }: { host: string; port: number }) =>
      withGateway(async (gateway, settings) => {
        // Only this command needs GraphQL and HTTP, which take a while to load.
        const { startServer } = await import('../server/server.js');
        const stopped = stopSignal();
        const server = await startServer(gateway, settings, { host, port }).catch((error: { code?: string }) => {
          throw error.code?.startsWith('E')
            ? new InputError(`Cannot listen on ${host}:${port} (${error.code}). Choose another --port or --host.`)
            : (error as Error);
        });
        print(`Serving on ${server.url}`);
        await stopped;
        setTimeout(() => process.exit(1), DRAIN_MS).unref();
        await server.drain();
      }),
    );
}
