import { Option, type Command } from 'commander';
import { connect, type ConnectOptions } from '../sync/connect';
import { counted, plain, print } from './terminal';
import { askForContact, withGateway } from './with-gateway';

export function connectCommand(program: Command): void {
  program
    .command('connect')
    .description('add a real MediaWiki to the farm; `sync` then reads it')
    .argument('<id>', 'its name in the farm')
    .argument('<api-url>', 'the address of its api.php')
    .option('--central', 'it is the wiki from which stewards act')
    .option('--shared-names', 'without CentralAuth, one name is one person on every public wiki')
    .addOption(
      new Option('--visibility <kind>', 'private is detected by itself').choices(['public', 'fishbowl', 'private']),
    )
    .action((id: string, api: string, options: ConnectOptions) =>
      withGateway(async (gateway, settings) => {
        askForContact(settings);
        const { reported, assignable, isPrivate } = await connect(gateway, id, api, options);
        const traits = [
          plain(reported.generator),
          counted(assignable.length, 'assignable group'),
          isPrivate && 'private',
          reported.centralAuth && 'CentralAuth',
        ];
        print(`Connected ${id}: ${traits.filter(Boolean).join(', ')}. Run \`wikirights sync\` to read it.`);
      }),
    );
}
