import type { Command } from 'commander';
import { disconnect } from '../sync/connect/disconnect';
import { print } from './terminal';
import { withGateway } from './with-gateway';

export function disconnectCommand(program: Command): void {
  program
    .command('disconnect')
    .description('stop syncing and serving connected wikis; `connect` brings one back with its data')
    .argument('<ids...>', 'the wikis')
    .option('--forget', 'also delete their people, history, log, requests and tokens, for good')
    .action(async (ids: string[], { forget = false }: { forget?: boolean }) => {
      await withGateway((gateway) => disconnect(gateway, ids, forget));
      print(
        `Disconnected ${ids.join(', ')}. ${forget ? 'The data is deleted' : 'The data is kept; --forget deletes it'}.`,
      );
    });
}
