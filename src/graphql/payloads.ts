// Adds to an outcome what it was about, so that a client's cache gets the new state with the reply.
import type { BulkOutcome } from '../changes/bulk';
import type { GroupOutcome, Outcome } from '../changes/outcome';
import type { GroupChange, Requester } from '../changes/request';
import type { RequestContext } from '../farm/request-context';
import { InputError } from '../policy/input-error';
import { blocksOnTarget } from '../queries/blocks';
import { accountNode, type AccountNode } from './types/account';
import { BlockNode } from './types/block';
import { globalGroupNode, wikiSetNode } from './types/global-group';
import { logEntryNode } from './types/log';
import { membershipNodes } from './types/membership';
import type { ActivityPayload, BulkPayload, ChangeGroupsPayload, ChangePayload } from './types/outcomes';
import { userNode } from './types/user';
import { wikiNode } from './types/wiki';

/** What a change is about, by the names that were typed. */
export interface Subject {
  /** With it, `user` and `blockTarget` are on that wiki. Without it, they are global. */
  wiki?: string | null;
  user?: string;
  blockTarget?: string;
  globalGroup?: string;
  wikiSet?: string;
}

async function newestBlock(context: RequestContext, wikiId: string | null, typed: string): Promise<BlockNode | null> {
  const wiki = wikiId === null ? null : context.access.wiki(wikiId);
  const blocks = wikiId !== null && !wiki ? [] : await blocksOnTarget(context, wiki, typed);
  const [newest] = blocks.toSorted((a, b) => (b.startedAt ?? 0) - (a.startedAt ?? 0) || b.id - a.id);
  return newest ? new BlockNode(context, newest) : null;
}

function described<T extends Outcome>(context: RequestContext, outcome: T, subject: Subject): T & ChangePayload {
  const { wiki = null, blockTarget, user: name = blockTarget, globalGroup = '', wikiSet = '' } = subject;
  const account = (): Promise<AccountNode | null> | null =>
    wiki !== null && name !== undefined ? accountNode(context, wiki, name) : null;
  return {
    ...outcome,
    account,
    user: async () =>
      wiki === null && name !== undefined ? userNode(context, name) : ((await account())?.user ?? null),
    wiki: () => wikiNode(context, wiki ?? ''),
    block: () => (blockTarget === undefined ? null : newestBlock(context, wiki, blockTarget)),
    globalGroup: () => globalGroupNode(context, globalGroup),
    wikiSet: () => wikiSetNode(context, wikiSet),
    logEntry: () => (outcome.changed ? logEntryNode(context, outcome.logged) : null),
  };
}

/** The change has moved the farm on, so its subject is read afresh. A change can also end its caller's token. */
function afterwards({ context }: Requester): Promise<RequestContext> {
  return context.refreshed().catch((error: unknown) => {
    if (error instanceof InputError && error.code === 'UNAUTHENTICATED') return context.gateway.contextForHash(null);
    throw error;
  });
}

export async function payload(
  requester: Requester,
  pending: Promise<Outcome>,
  subject: Subject,
): Promise<ChangePayload> {
  const outcome = await pending;
  return described(await afterwards(requester), outcome, subject);
}

export function describedGroups(
  context: RequestContext,
  outcome: GroupOutcome,
  { wiki: id, user }: Pick<GroupChange, 'wiki' | 'user'>,
): ChangeGroupsPayload {
  const wiki = typeof id === 'string' ? (context.access.wiki(id) ?? undefined) : null;
  const holder = async (): Promise<{ id: number } | null> =>
    wiki ? ((await context.typedAccount(wiki, user))?.record ?? null) : context.typedUser(user);
  return {
    ...described(context, outcome, { wiki: id, user }),
    memberships: membershipNodes({ context, wiki, holder }, outcome.memberships),
  };
}

export async function groupsPayload(
  requester: Requester,
  pending: Promise<GroupOutcome>,
  change: GroupChange,
): Promise<ChangeGroupsPayload> {
  const outcome = await pending;
  return describedGroups(await afterwards(requester), outcome, change);
}

export async function bulkPayload(
  requester: Requester,
  pending: Promise<BulkOutcome>,
  subject: Subject,
): Promise<BulkPayload> {
  const outcome = await pending;
  const context = await afterwards(requester);
  const items = outcome.items.map((item) => {
    const { user: globalUser, ...rest } = describedGroups(context, item, item);
    return { ...rest, globalUser, wiki: item.wiki, user: item.user };
  });
  return { ...described(context, outcome, subject), items };
}

export async function activityPayload(
  requester: Requester,
  pending: Promise<Outcome & { promotions: { user: string; group: string }[] }>,
  wiki: string,
): Promise<ActivityPayload> {
  const outcome = await pending;
  const context = await afterwards(requester);
  const promotions = outcome.promotions.map((each) => ({
    ...each,
    account: () => accountNode(context, wiki, each.user),
  }));
  return { ...described(context, { ...outcome, logged: undefined }, { wiki }), promotions };
}
