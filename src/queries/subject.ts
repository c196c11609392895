import type { Account } from '../farm/account';
import type { RequestContext } from '../farm/request-context';
import type { AddressRange } from '../policy/address';
import { EffectivePermissions, newAccount } from '../policy/effective-permissions';
import type { Wiki } from '../policy/farm';
import type { Block } from '../policy/model';
import { parseName } from '../policy/names';
import type { UserRecord } from '../store/people/records';
import { blocksCovering, blocksOnAccount, blocksOnUser } from '../farm/reads/blocks';

export interface Subject {
  /** Null for a global user who has no account on the wiki yet. */
  account: Account | null;
  user: UserRecord | null;
  permissions: EffectivePermissions;
}

function accountSubject(account: Account): Subject {
  return { account, user: account.user, permissions: account.permissions };
}

/** Whom an exact name stands for on a wiki: its account, or else the account that its global user would get. */
export async function subjectOn(context: RequestContext, wiki: Wiki, name: string): Promise<Subject | null> {
  const account = await context.anyAccount(wiki, name);
  if (account) return context.access.seesAccount(wiki, account.record) ? accountSubject(account) : null;
  const reader = context.reader(wiki);
  if (!wiki.centralLogin || reader.attachmentsKnownBy === 'wiki') return null;
  const known = await context.user(name);
  const user = known && (await reader.userWithoutAccount(known));
  return (
    user && {
      account: null,
      user,
      permissions: new EffectivePermissions(wiki, newAccount(name, user, context.now), context.now),
    }
  );
}

/** The same by a name as typed, with the user's lock confirmed. */
export async function typedSubject(context: RequestContext, wiki: Wiki, typed: string): Promise<Subject | null> {
  const { name } = parseName(typed);
  const isOddName = name !== typed && (await context.reader(wiki).hasOddName(typed));
  const asTyped = isOddName ? await context.account(wiki, typed) : null;
  const subject = asTyped ? accountSubject(asTyped) : name === undefined ? null : await subjectOn(context, wiki, name);
  if (!subject?.account) return subject;
  const account = await context.users.confirmed(subject.account);
  if (account === subject.account) return subject;
  return account && context.access.seesAccount(wiki, account.record) ? accountSubject(account) : null;
}

export function blocksFor(
  context: RequestContext,
  wiki: Wiki,
  { account, user }: Subject,
  range?: AddressRange,
): Block[] | Promise<Block[]> {
  const own = account ? blocksOnAccount(context, account) : user ? blocksOnUser(context, wiki, user) : [];
  return range ? Promise.all([own, blocksCovering(context, wiki, range)]).then(([a, b]) => [...a, ...b]) : own;
}
