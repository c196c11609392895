import type { Command } from 'commander';
import { allTokens, createTokens, revokeTokens } from '../changes/tokens/mint';
import { formatInstant } from '../policy/dates';
import { InputError } from '../policy/input-error';
import { inForce } from '../policy/model';
import { parseList } from '../store/people/records';
import type { ListedToken } from '../store/tokens';
import { counted, plain, print } from './terminal';
import { withGateway } from './with-gateway';

interface CreateOptions {
  operator?: boolean;
  expires?: string;
  label?: string;
  readOnly?: boolean;
  wiki?: string[];
}

function columns(token: ListedToken): string[] {
  const { id, name, wiki, readOnly, wikis, rights, createdAt, expiresAt, revokedAt, label } = token;
  return [
    String(id),
    name === null ? '(operator)' : wiki === null ? name : `${name}@${wiki}`,
    revokedAt !== null ? 'revoked' : inForce(token, Date.now()) ? 'active' : 'expired',
    [readOnly ? 'read-only' : 'read-write', ...parseList(wikis), ...(rights === null ? [] : ['(some rights)'])].join(
      ' ',
    ),
    formatInstant(createdAt - (createdAt % 1000)),
    expiresAt === null ? 'never' : formatInstant(expiresAt),
    label,
  ];
}

export function tokenCommand(program: Command): void {
  const token = program.command('token').description('create, list and revoke tokens');
  token
    .command('create')
    .description('print one new token a line, in order; they cannot be shown again')
    .argument('[names...]', 'global users, or single accounts as Name@wiki')
    .option('--operator', 'a token that reads everything and configures the farm')
    .option('--expires <when>', 'a date, or a duration such as "90 days"')
    .option('--read-only', 'it can change nothing')
    .option('--wiki <id>', 'it works only on this wiki (repeatable)', (id, earlier: string[] = []) => [...earlier, id])
    .option('--label <text>', 'what it is for, shown by `token list`')
    .action(async (names: string[], { operator = false, wiki: wikis, ...options }: CreateOptions) => {
      if (operator === names.length > 0) throw new InputError('Give user names, or --operator, and not both.');
      const secrets = await withGateway((gateway) =>
        createTokens(gateway, operator ? 'operator' : names, { ...options, wikis }),
      );
      secrets.forEach((secret) => print(secret));
    });
  token
    .command('list')
    .description('list every token, separated by tabs')
    .action(async () => {
      const rows = [
        ['id', 'holder', 'state', 'scope', 'created', 'expires', 'label'],
        ...(await withGateway(allTokens)).map(columns),
      ];
      for (const row of rows) print(row.map(plain).join('\t'));
    });
  token
    .command('revoke')
    .description('stop tokens at once, on every gateway')
    .argument('<tokens...>', 'their ids, or the tokens themselves')
    .action(async (tokens: string[]) => {
      await withGateway((gateway) => revokeTokens(gateway, tokens));
      print(`Revoked ${counted(tokens.length, 'token')}.`);
    });
}
