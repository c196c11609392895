import { Option, type Command } from 'commander';
import { describeOldVersion, isAtLeast, OLDEST_SUPPORTED } from '../mediawiki/version';
import { connect, type ConnectOptions } from '../sync/connect';
import { counted, note, plain, print } from './terminal';
import { askForContact, withGateway } from './with-gateway';

export function connectCommand(program: Command): void {
  program
    .command('connect')
    .description('add a real MediaWiki to the farm; `sync` then reads it')
    .argument('<id>', 'its name in the farm')
    .argument('<url>', 'the address of its api.php, or of any of its pages')
    .option('--central', 'it is the wiki from which stewards act')
    .option('--shared-names', 'without CentralAuth, one name is one person on every public wiki')
    .addOption(
      new Option('--visibility <kind>', 'private is detected by itself').choices(['public', 'fishbowl', 'private']),
    )
    .action((id: string, address: string, options: ConnectOptions) =>
      withGateway(async (gateway, settings) => {
        askForContact(settings);
        const { reported, assignable, isPrivate, api } = await connect(gateway, id, address, options);
        if (api !== address) note(`Its API is at ${api}.`);
        if (!isAtLeast(reported.generator, OLDEST_SUPPORTED))
          note(plain(`${id}: ${describeOldVersion(reported.generator)}. Answers may be wrong.`));
        const traits = [
          plain(reported.generator),
          counted(assignable.length, 'assignable group'),
          isPrivate && 'private',
          reported.centralAuth && 'CentralAuth',
          reported.globalBlocking && 'GlobalBlocking',
        ];
        print(`Connected ${id}: ${traits.filter(Boolean).join(', ')}. Run \`wikirights sync\` to read it.`);
      }),
    );
}
