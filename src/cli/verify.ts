import type { Command } from 'commander';
import { unavailable } from '../farm/not-found';
import type { RequestContext } from '../farm/request-context';
import type { Wiki } from '../policy/farm';
import { firstFew } from '../policy/input-error';
import { verifyWiki, type Cause } from '../sync/verify';
import { counted, note, plain, print } from './terminal';
import { connectedWikis, noteMisconnected, withGateway } from './with-gateway';

/** Errors exit with 1. */
const DIFFERENT = 2;
const NAMES_SHOWN = 5;

const RUN_SCRIPT = 'Run the script that `wikirights settings-script` prints on the wiki, and import its output.';
const CAUSES: Record<Cause, [cause: string, mend: string]> = {
  automaticGroup: ['A rule for an automatic group is not known ($wgAutopromote).', RUN_SCRIPT],
  revocation: ['A group revokes rights ($wgRevokePermissions).', RUN_SCRIPT],
  inheritance: ["A group inherits another's rights ($wgGroupInheritsPermissions).", RUN_SCRIPT],
  visitors: ['A hidden setting changes what visitors may do.', RUN_SCRIPT],
  wikiSet: [
    "A global group's wiki set is not known.",
    'Name it in a farm file, as globalGroups.NAME.wikiSet, with null for none.',
  ],
  extension: [
    'A hidden setting, or an extension, changes groups or rights.',
    `${RUN_SCRIPT} Any differences that remain cannot be stated in a policy: checks follow the wiki, and lists say that they are incomplete.`,
  ],
};

/** Returns whether the policy explains everything. */
async function report(context: RequestContext, wiki: Wiki): Promise<boolean> {
  const { accounts, findings } = await verifyWiki(context, wiki);
  print(`${wiki.id}: ${counted(accounts, 'account')} compared, ${counted(findings.length, 'difference')}.`);
  for (const [key, [cause, mend]] of Object.entries(CAUSES)) {
    const own = findings.filter((finding) => finding.cause === key);
    if (own.length === 0) continue;
    print(`  ${cause}`);
    for (const { text, accounts: who } of own)
      print(plain(`    ${text}${who.length > 0 ? ` (${firstFew(who, NAMES_SHOWN)})` : ''}`));
    print(`    To mend: ${mend}`);
  }
  return findings.length === 0;
}

export function verifyCommand(program: Command): void {
  program
    .command('verify')
    .description(
      `list where the known policy does not explain what a connected wiki answers; exits with ${DIFFERENT} if anywhere`,
    )
    .argument('[ids...]', 'the wikis; all if left out')
    .action((ids: string[]) =>
      withGateway(async (gateway) => {
        const context = await gateway.operatorContext();
        if (noteMisconnected(context.farm, ids)) process.exitCode = 1;
        for (const wiki of connectedWikis(context.farm, ids)) {
          try {
            if (!(await report(context, wiki))) process.exitCode ??= DIFFERENT;
          } catch (error) {
            note(plain(unavailable(error).message));
            process.exitCode = 1;
          }
        }
      }),
    );
}
