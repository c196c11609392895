import { Option, type Command } from 'commander';
import type { Gateway } from '../farm/gateway';
import { describeOldVersion, isAtLeast, OLDEST_SUPPORTED } from '../mediawiki/version';
import { firstFew, InputError } from '../policy/input-error';
import { connect, type ConnectOptions } from '../sync/connect';
import { connectFarm } from '../sync/connect-farm';
import { counted, note, plain, print } from './terminal';
import { askForContact, withGateway } from './with-gateway';

interface Options extends ConnectOptions {
  farm?: string;
  only?: string[];
  domain?: string[];
}

const NAMES_SHOWN = 5;
const commaSeparated = (text: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...text.split(',').map((each) => each.trim()),
];

async function connectOne(gateway: Gateway, id: string, address: string, options: ConnectOptions): Promise<void> {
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
}

async function connectAll(gateway: Gateway, address: string, options: Options): Promise<void> {
  const { added, changed, deleted, skipped, central } = await connectFarm(gateway, address, {
    ...options,
    domains: options.domain,
  });
  for (const [cause, ids] of skipped) note(plain(`Left out ${firstFew(ids, NAMES_SHOWN)}: ${cause}.`));
  const others = [changed.length > 0 && `${changed.length} changed`, deleted.length > 0 && `${deleted.length} deleted`];
  const counts = [`Connected ${counted(added.length, 'new wiki')}`, ...others].filter(Boolean).join(', ');
  print(
    `${counts}. ${central ? `The central wiki is ${central}` : 'No central wiki was found'}. Run \`wikirights sync\` to read them.`,
  );
}

export function connectCommand(program: Command): void {
  program
    .command('connect')
    .description('add a real MediaWiki to the farm, or all the wikis that one lists; `sync` then reads them')
    .argument('[id]', 'its name in the farm')
    .argument('[url]', 'the address of its api.php, or of any of its pages')
    .option('--central', 'it is the wiki from which stewards act')
    .option('--shared-names', 'without CentralAuth, one name is one person on every public wiki')
    .addOption(
      new Option('--visibility <kind>', 'private is detected by itself')
        .choices(['public', 'fishbowl', 'private'])
        .conflicts('farm'),
    )
    .option('--farm <url>', 'instead of an id and an address: any wiki with SiteMatrix or WikiDiscover')
    .option('--domain <domains>', "with --farm: where its wikis may be, besides that wiki's host", commaSeparated)
    .option('--only <patterns>', "with --farm: the database names to add, such as '*wikibooks'", commaSeparated)
    .action((id: string | undefined, address: string | undefined, options: Options) => {
      const { farm } = options;
      if (farm === undefined ? address === undefined : id !== undefined)
        throw new InputError('Give an id and an address, or else --farm URL.');
      if (farm === undefined && (options.only ?? options.domain))
        throw new InputError('--only and --domain go with --farm.');
      return withGateway(async (gateway, settings) => {
        askForContact(settings);
        await (farm === undefined
          ? connectOne(gateway, id ?? '', address ?? '', options)
          : connectAll(gateway, farm, options));
      });
    });
}
