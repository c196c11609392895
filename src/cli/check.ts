import type { Command } from 'commander';
import { ACTIONS } from '../policy/page';
import { check } from '../queries/check';
import { plain, print } from './terminal';
import { withGateway } from './with-gateway';

/** Errors exit with 1, so that a script can tell them from a denial. */
const DENIED = 2;

export function checkCommand(program: Command): void {
  program
    .command('check')
    .description(`say whether a user holds a right, and why; exits with ${DENIED} if not`)
    .argument('<user>', 'a user name, or - for a visitor')
    .argument('<right>', 'a right such as delete, or an action such as EDIT')
    .requiredOption('--wiki <id>', 'the wiki')
    .option('--ip <address>', 'the address that they come from, for an action')
    .option('--title <title>', 'the page, for an action; an unprotected article if left out')
    .action(async (user: string, asked: string, { wiki, ip, title }: { wiki: string; ip?: string; title?: string }) => {
      const action = ACTIONS.find((name) => name === asked);
      const question = {
        wiki,
        ip,
        title,
        user: user === '-' ? null : user,
        ...(action ? { action } : { right: asked }),
      };
      const { allowed, reasons, conditions, caveats } = await withGateway(async (gateway) =>
        check(await gateway.operatorContext(), question),
      );
      print(allowed ? 'allowed' : 'denied');
      for (const { code, message } of [...reasons, ...conditions, ...caveats]) print(`  ${code}: ${plain(message)}`);
      if (!allowed) process.exitCode = DENIED;
    });
}
