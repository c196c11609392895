import type { SingleBar } from 'cli-progress';
import { Option, type Command } from 'commander';
import type { Gateway } from '../farm/gateway';
import { describeOldVersion, isAtLeast, OLDEST_SUPPORTED } from '../mediawiki/version';
import { firstFew, InputError } from '../policy/input-error';
import { connect, type ConnectOptions } from '../sync/connect/connect';
import { connectFarm, repairFarm, type ConnectedFarm, type FarmOptions } from '../sync/connect/connect-farm';
import { counted, note, plain, print, progressBar } from './terminal';
import { askForContact, noteMisconnected, withGateway } from './with-gateway';

interface Options extends ConnectOptions {
  farm?: string;
  only?: string[];
  domain?: string[];
  apiTemplate?: string;
}

const NAMES_SHOWN = 5;
const BAR_FROM_WIKIS = 50;
const API_TEMPLATE_HELP = "where each wiki's API is, such as 'https://example.org/{wiki}/api.php'";
const commaSeparated = (text: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...text.split(',').map((each) => each.trim()),
];

function noteRepair(ids: readonly string[], revokedTokens: number): void {
  note(
    `Discarded what ${firstFew(ids, NAMES_SHOWN)} had read from another wiki, and revoked ${counted(revokedTokens, 'token')} of accounts there. Changes that were sent to them were made on that other wiki: check its logs.`,
  );
}

async function connectOne(gateway: Gateway, id: string, address: string, options: ConnectOptions): Promise<void> {
  const wasMisconnected = (await gateway.operatorContext()).farm.misconnected.has(id);
  const { reported, assignable, visibility, api, revokedTokens, warnings } = await connect(
    gateway,
    id,
    address,
    options,
  );
  if (wasMisconnected) noteRepair([id], revokedTokens);
  if (reported.wikiId !== id) note(plain(`The wiki's own id is ${reported.wikiId}.`));
  for (const warning of warnings) note(`Warning: ${plain(warning)}`);
  if (api !== address) note(`Its API is at ${api}.`);
  if (!isAtLeast(reported.generator, OLDEST_SUPPORTED))
    note(plain(`${id}: ${describeOldVersion(reported.generator)}. Answers may be wrong.`));
  const traits = [
    plain(reported.generator),
    counted(assignable.length, 'assignable group'),
    visibility === 'private' && 'private',
    reported.centralAuth && 'CentralAuth',
    reported.globalBlocking && 'GlobalBlocking',
  ];
  print(`Connected ${id}: ${traits.filter(Boolean).join(', ')}. Run \`wikirights sync\` to read it.`);
}

/** Runs `connect --farm` or `repair` under a progress bar, since every wiki is asked for its id, and says what came of it. */
async function reportFarm(
  gateway: Gateway,
  run: (onAsked: FarmOptions['onAsked']) => Promise<ConnectedFarm>,
): Promise<void> {
  let bar: SingleBar | undefined;
  const { added, changed, deleted, repaired, skipped, central, revokedTokens, warnings } = await run((done, total) => {
    if (total >= BAR_FROM_WIKIS) (bar ??= progressBar('asking each wiki for its id', total)).update(done);
  }).finally(() => bar?.stop());
  for (const [cause, ids] of skipped) note(plain(`Left out ${firstFew(ids, NAMES_SHOWN)}: ${cause}.`));
  for (const warning of warnings) note(`Warning: ${plain(warning)}`);
  if (repaired.length > 0) noteRepair(repaired, revokedTokens);
  const others = Object.entries({ repaired, changed, deleted }).flatMap(([what, ids]) =>
    ids.length > 0 ? `${ids.length} ${what}` : [],
  );
  const counts = [`Connected ${counted(added.length, 'new wiki')}`, ...others].join(', ');
  print(
    `${counts}. ${central ? `The central wiki is ${central}` : 'No central wiki was found'}. Run \`wikirights sync\` to read them.`,
  );
  if (noteMisconnected((await gateway.operatorContext()).farm)) process.exitCode = 1;
}

export function repairCommand(program: Command): void {
  program
    .command('repair')
    .description(
      "correct the wikis that `connect --farm` gave another wiki's address, and discard what was read from it",
    )
    .option('--api-template <url>', API_TEMPLATE_HELP)
    .action(({ apiTemplate }: Pick<Options, 'apiTemplate'>) =>
      withGateway((gateway) => reportFarm(gateway, (onAsked) => repairFarm(gateway, { apiTemplate, onAsked }))),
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
      new Option('--visibility <kind>', 'private is detected, unless the wiki trusts our address')
        .choices(['public', 'fishbowl', 'private'])
        .conflicts('farm'),
    )
    .option('--farm <url>', 'instead of an id and an address: any wiki with SiteMatrix or WikiDiscover')
    .option('--domain <domains>', "with --farm: where its wikis may be, besides that wiki's host", commaSeparated)
    .option('--only <patterns>', "with --farm: the database names to add, such as '*wikibooks'", commaSeparated)
    .option('--api-template <url>', `with --farm: ${API_TEMPLATE_HELP}`)
    .action((id: string | undefined, address: string | undefined, options: Options) => {
      const { farm } = options;
      if (farm === undefined ? address === undefined : id !== undefined)
        throw new InputError('Give an id and an address, or else --farm URL.');
      if (farm === undefined && (options.only ?? options.domain ?? options.apiTemplate))
        throw new InputError('--only, --domain and --api-template go with --farm.');
      return withGateway(async (gateway, settings) => {
        askForContact(settings);
        await (farm === undefined
          ? connectOne(gateway, id ?? '', address ?? '', options)
          : reportFarm(gateway, (onAsked) =>
              connectFarm(gateway, farm, { ...options, domains: options.domain, onAsked }),
            ));
      });
    });
}
