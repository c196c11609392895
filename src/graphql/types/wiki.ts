import { Args, ArgsType, ID, Int } from 'type-graphql';
import type { RequestContext } from '../../farm/request-context';
import type { Wiki } from '../../policy/farm';
import { InputError, quote } from '../../policy/input-error';
import type { Instant, Visibility } from '../../policy/model';
import { blockPage } from '../../queries/blocks';
import { policyChangedAt } from '../../queries/history';
import { accountPage, filtered, groupListing, type ListFilter } from '../../queries/members';
import { Filtered, Given, Open, OR_NULL, Takes, Type } from '../decorators';
import { activeSince, DateTime } from '../scalars';
import { AccountConnection, AccountNode } from './account';
import { AccountFilterArgs } from './arguments';
import { BlockConnection, BlockNode } from './block';
import { connection, connectionType, PageArgs, type Connection } from './connections';
import { VisibilityEnum } from './enums';
import { GlobalGroupNode } from './global-group';
import { GroupNode } from './group';

@Type('SyncState', 'How current the copy of a connected wiki is.')
class SyncStateType {
  @Open(() => DateTime, 'When its logs were last read; null before the first sync.', OR_NULL)
  lastSyncedAt!: Instant | null;
  @Open(() => DateTime, 'When everything was last read.', OR_NULL) lastReconciledAt!: Instant | null;
  @Open(() => String, 'Why the last try failed; null if it did not.', OR_NULL) lastError!: string | null;
  @Open(() => String, 'The software that it reports.', OR_NULL) generator!: string | null;
  @Open(() => Int, 'For how long an account or address that was looked up on demand is remembered.')
  cacheSeconds!: number;
}

@ArgsType()
class WikiAccountsArgs extends AccountFilterArgs {
  @Takes(() => String, 'Only members of this group, assigned or automatic.', OR_NULL) group?: string | null;
  @Takes(() => Boolean, 'Only temporary accounts, or only named ones.', OR_NULL) temporaryAccount?: boolean | null;
}

@Type('Wiki', 'One wiki of the farm.')
export class WikiNode {
  constructor(
    readonly context: RequestContext,
    readonly wiki: Wiki,
  ) {}

  @Open(() => ID, 'Its name in the farm, such as `enwiki`.')
  get id(): string {
    return this.wiki.id;
  }

  @Open(() => String, 'Its address, for people.', OR_NULL)
  get url(): string | null {
    return this.wiki.document.url;
  }

  @Open(() => VisibilityEnum, 'Who can read it.')
  get visibility(): Visibility {
    return this.wiki.document.visibility;
  }

  @Open(() => Boolean, 'A label only: its policy decides what can still be done there.')
  get closed(): boolean {
    return this.wiki.document.closed;
  }

  @Open(() => Boolean, 'It is the wiki from which stewards act.')
  get central(): boolean {
    return this.wiki === this.context.farm.central;
  }

  @Open(() => Boolean, 'A real MediaWiki keeps its groups, rather than the gateway.')
  get connected(): boolean {
    return this.wiki.connected;
  }

  @Open(() => SyncStateType, 'Null for a managed wiki.', OR_NULL)
  async sync(): Promise<SyncStateType | null> {
    if (!this.wiki.connected) return null;
    const {
      syncedAt = null,
      reconciledAt = null,
      error = null,
    } = (await this.context.loaders.syncStates).get(this.id) ?? {};
    const generator = this.wiki.document.reported?.generator ?? null;
    const { cacheSeconds } = this.context.gateway.remote.settings;
    return { lastSyncedAt: syncedAt, lastReconciledAt: reconciledAt, lastError: error, generator, cacheSeconds };
  }

  @Open(() => String, "Its policy's name. For a connected wiki, that of the settings which its API hides.", OR_NULL)
  get policyName(): string | null {
    return this.wiki.document.policy;
  }

  @Open(() => DateTime, 'Since when its policy has been what it is now. Answers about the past use this policy.')
  get policyChangedAt(): Instant {
    return policyChangedAt(this.context, this.wiki);
  }

  @Open(() => DateTime, 'How far back its memberships are known; null before the first sync.', OR_NULL)
  get historySince(): Instant | null {
    return this.wiki.document.historySince;
  }

  @Open(() => [String], 'The levels at which its pages can be protected.')
  get protectionLevels(): string[] {
    return this.wiki.policy.protectionLevels;
  }

  @Open(() => [GroupNode], 'Its groups by name, as on Special:ListGroupRights.', { size: 25 })
  get groups(): GroupNode[] {
    return [...this.wiki.policy.groups.values()].map((group) => new GroupNode(this, group));
  }

  @Open(() => GroupNode, 'One group; null if the wiki has none of that name.', OR_NULL)
  group(@Given('name', () => String, "The group's name, such as `sysop`.") name: string): GroupNode | null {
    const group = this.wiki.policy.groups.get(name);
    return group ? new GroupNode(this, group) : null;
  }

  @Open(() => [GlobalGroupNode], 'The global groups whose rights count here.')
  get globalGroups(): GlobalGroupNode[] {
    return this.context.farm.globalGroupsOn(this.wiki).map((group) => new GlobalGroupNode(this.context, group));
  }

  @Filtered(() => AccountConnection, 'Its accounts by name, as on Special:ListUsers.', { cost: 10 })
  accounts(@Args(() => WikiAccountsArgs) args: WikiAccountsArgs): Promise<Connection<AccountNode>> {
    const { context, wiki } = this;
    const group = args.group ?? '*';
    if (group !== 'temp' && !wiki.policy.groups.has(group))
      throw new InputError(`${wiki.id} has no group ${quote(group)}.`);
    const listing = filtered(groupListing(context, wiki, group), {
      ...listFilter(context, args),
      temporaryAccount: args.temporaryAccount ?? undefined,
    });
    return connection(accountPage(context, wiki, listing, args), (account) => new AccountNode(context, account));
  }

  @Filtered(() => BlockConnection, 'Its blocks in force, the newest first, without autoblocks.', { cost: 10 })
  blocks(@Args(() => PageArgs) page: PageArgs): Promise<Connection<BlockNode>> {
    return connection(
      blockPage(this.context, this.wiki, page),
      (block) => new BlockNode(this.context, this.wiki, block),
    );
  }
}

export function wikiNode(context: RequestContext, id: string): WikiNode | null {
  const wiki = context.access.wiki(id);
  return wiki && new WikiNode(context, wiki);
}

export function listFilter({ now }: RequestContext, { prefix, expiring, activeWithin }: AccountFilterArgs): ListFilter {
  return { prefix: prefix ?? undefined, expiring: expiring || undefined, activeSince: activeSince(activeWithin, now) };
}

export const WikiConnection = connectionType('Wiki', () => WikiNode, 'A page of wikis, by id.', true);
