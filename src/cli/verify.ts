import type { Command } from 'commander';
import { unavailable } from '../farm/not-found';
import type { RequestContext } from '../farm/request-context';
import type { Wiki } from '../policy/farm';
import { verifyWiki } from '../sync/verify';
import { counted, note, plain, print } from './terminal';
import { connectedWikis, withGateway } from './with-gateway';

/** Errors exit with 1. */
const DIFFERENT = 2;
const NAMES_SHOWN = 5;

/** Returns whether the policy explains everything. */
async function report(context: RequestContext, wiki: Wiki): Promise<boolean> {
  const { accounts, discrepancies } = await verifyWiki(context, wiki);
  const names = new Map<string, string[]>();
  for (const { account, kind, unexplained, withheld } of discrepancies) {
    const parts = [
      unexplained.length > 0 && `also gives ${unexplained.join(', ')}`,
      withheld.length > 0 && `withholds ${withheld.join(', ')}`,
    ];
    const text = `${kind}: the wiki ${parts.filter(Boolean).join(', and ')}`;
    (names.get(text) ?? names.set(text, []).get(text))?.push(account);
  }
  print(`${wiki.id}: ${counted(accounts, 'account')} compared, ${counted(names.size, 'difference')}.`);
  for (const [text, who] of names) {
    const more = who.length > NAMES_SHOWN ? ` and ${who.length - NAMES_SHOWN} more` : '';
    print(plain(`  ${text} (${who.slice(0, NAMES_SHOWN).join(', ')}${more})`));
  }
  return names.size === 0;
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
