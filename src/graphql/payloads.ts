// Adds to an outcome what it was about, so that a client's cache gets the new state with the reply.
import type { BulkOutcome } from '../changes/groups/bulk';
import type { GroupOutcome, Outcome } from '../changes/outcome';
import type { GroupChange, Requester } from '../changes/requester';
import type { RequestOutcome } from '../changes/requests/flow';
import type { RequestContext } from '../farm/request-context';
import { InputError } from '../policy/input-error';
import { blocksOnTarget } from '../queries/blocks';
import { accountNode, type AccountNode } from './types/account';
import { BlockNode } from './types/block';
import { globalGroupNode, wikiSetNode } from './types/global-group';
import { logEntryNode } from './types/log';
import { membershipNodes, type MembershipNode } from './types/membership';
import type {
  ActivityPayload,
  BulkPayload,
  ChangeGroupsPayload,
  ChangePayload,
  RequestPayload,
} from './types/outcomes';
import { groupRequestNode, type GroupRequestNode } from './types/request';
import { requestCommentNode } from './types/request-discussion';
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

/** The farm as it stands after a change. */
export type Afterwards = () => Promise<RequestContext>;

/**
 * It is read only if a field needs it, so that a stored change is reported even if the database then fails.
 * A change can also end its caller's token.
 */
export function afterwards({ context, pacing }: Requester): Afterwards {
  let read: Promise<RequestContext> | undefined;
  return () =>
    (read ??= context
      .refreshed()
      .catch((error: unknown) => {
        if (error instanceof InputError && error.code === 'UNAUTHENTICATED')
          return context.gateway.contextForHash(null);
        throw error;
      })
      .then((refreshed) => refreshed.pacedBy(pacing)));
}

function described<T extends Outcome>(context: Afterwards, outcome: T, subject: Subject): T & ChangePayload {
  const { wiki = null, blockTarget, user: name = blockTarget, globalGroup = '', wikiSet = '' } = subject;
  const account = async (): Promise<AccountNode | null> =>
    wiki !== null && name !== undefined ? accountNode(await context(), wiki, name) : null;
  return {
    ...outcome,
    blockChanges: outcome.blockChanges ?? [],
    account,
    user: async () =>
      wiki === null && name !== undefined ? userNode(await context(), name) : ((await account())?.user ?? null),
    wiki: async () => wikiNode(await context(), wiki ?? ''),
    block: async () => (blockTarget === undefined ? null : newestBlock(await context(), wiki, blockTarget)),
    globalGroup: async () => globalGroupNode(await context(), globalGroup),
    wikiSet: async () => wikiSetNode(await context(), wikiSet),
    logEntry: async () => (outcome.changed ? logEntryNode(await context(), outcome.logged) : null),
  };
}

export async function payload(
  requester: Requester,
  pending: Promise<Outcome>,
  subject: Subject,
): Promise<ChangePayload> {
  return described(afterwards(requester), await pending, subject);
}

export function describedGroups(
  later: Afterwards,
  outcome: GroupOutcome,
  { wiki: id, user }: Pick<GroupChange, 'wiki' | 'user'>,
): ChangeGroupsPayload {
  async function memberships(): Promise<MembershipNode[]> {
    const context = await later();
    const wiki = typeof id === 'string' ? (context.access.wiki(id) ?? undefined) : null;
    const holder = async (): Promise<{ id: number } | null> =>
      wiki ? ((await context.typedAccount(wiki, user))?.record ?? null) : context.typedUser(user);
    return membershipNodes({ context, wiki, holder }, outcome.memberships);
  }
  return { ...described(later, outcome, { wiki: id, user }), memberships };
}

export async function groupsPayload(
  requester: Requester,
  pending: Promise<GroupOutcome>,
  change: GroupChange,
): Promise<ChangeGroupsPayload> {
  return describedGroups(afterwards(requester), await pending, change);
}

export async function bulkPayload(
  requester: Requester,
  pending: Promise<BulkOutcome>,
  subject: Subject,
): Promise<BulkPayload> {
  const outcome = await pending;
  const context = afterwards(requester);
  const items = outcome.items.map((item) => {
    const { user: globalUser, ...rest } = describedGroups(context, item, item);
    return { ...rest, globalUser, wiki: item.wiki, user: item.user, groups: item.groups };
  });
  return { ...described(context, outcome, subject), items };
}

export async function requestPayload(
  requester: Requester,
  pending: Promise<RequestOutcome & Partial<GroupOutcome>>,
): Promise<RequestPayload> {
  const { authority = null, memberships = [], ...outcome } = await pending;
  const context = afterwards(requester);
  const request = async (): Promise<GroupRequestNode | null> => groupRequestNode(await context(), outcome.request);
  const groups = async (): Promise<ChangeGroupsPayload> => {
    const node = await request();
    const subject = { wiki: node?.wiki?.id, user: (await node?.target())?.name ?? '' };
    return describedGroups(context, { ...outcome, authority, memberships }, subject);
  };
  return {
    ...described(context, outcome, {}),
    authority,
    request,
    comment: async () => requestCommentNode(await context(), outcome.comment),
    account: async () => (await groups()).account?.() ?? null,
    user: async () => (await groups()).user?.() ?? null,
    memberships: async () => (await groups()).memberships(),
  };
}

export async function activityPayload(
  requester: Requester,
  pending: Promise<Outcome & { promotions: { user: string; group: string }[] }>,
  wiki: string,
): Promise<ActivityPayload> {
  const outcome = await pending;
  const context = afterwards(requester);
  const promotions = outcome.promotions.map((each) => ({
    ...each,
    account: async () => accountNode(await context(), wiki, each.user),
  }));
  return { ...described(context, { ...outcome, logged: undefined }, { wiki }), promotions };
}
