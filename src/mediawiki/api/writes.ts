import { z } from 'zod';
import type { BlockTerms } from '../../policy/block-terms';
import type { Step } from '../../policy/change-plan';
import { formatInstant } from '../../policy/dates';
import type { Block, Instant } from '../../policy/model';
import { splitPageKey } from '../../policy/titles';
import { WikiError } from '../errors';
import type { Session } from '../model';
import type { GlobalBlockAbilities, WikiWriter } from '../source';
import type { Client } from './client';
import { checkingIdentity } from './identity';
import { joinValues, names, parseReply, text, type Parameters } from './replies';
import { readNamespaceNames, readParameters } from './site';

const sessionReply = z.object({
  query: z.object({
    userinfo: z.object({
      id: z.number(),
      name: text,
      rights: names,
      changeablegroups: z.object({ add: names, remove: names, 'add-self': names, 'remove-self': names }),
    }),
  }),
});

async function readSession(client: Client, expectedWikiId: string | null): Promise<Session> {
  const query = checkingIdentity((parameters) => client.query(parameters), expectedWikiId);
  const reply = await query({ action: 'query', meta: 'userinfo', uiprop: 'rights|changeablegroups' });
  const { id, name, rights, changeablegroups: groups } = parseReply(sessionReply, reply).query.userinfo;
  if (id === 0) throw new WikiError('credential', 'it does not accept the credential');
  return {
    id,
    name,
    rights,
    changeable: {
      add: groups.add,
      remove: groups.remove,
      addSelf: groups['add-self'],
      removeSelf: groups['remove-self'],
    },
  };
}

function joined(values: readonly (string | number)[]): string | undefined {
  return values.length === 0 ? undefined : joinValues(values);
}

function expiryText(at: Instant | null): string {
  return at === null ? 'infinite' : formatInstant(at);
}

/** The API takes any value, even an empty one, as true. */
function when(set: boolean): string | undefined {
  return set ? '1' : undefined;
}

/** `globalblock` refuses an empty reason. */
const NO_REASON = '-';

const changeReply = z.object({ added: names, removed: names });

/** Returns the groups that the wiki says it changed. What it drops, it leaves out in silence: read the state back. */
async function sendGroupChange(
  client: Client,
  scope: 'local' | 'global',
  user: string,
  steps: readonly Step[],
  reason: string,
): Promise<string[]> {
  const added = steps.filter(({ kind }) => kind !== 'remove');
  const parameters = {
    action: scope === 'local' ? 'userrights' : 'globaluserrights',
    user,
    add: joined(added.map(({ group }) => group)),
    expiry: added.some(({ expiresAt }) => expiresAt !== null)
      ? joined(added.map(({ expiresAt }) => expiryText(expiresAt)))
      : undefined,
    remove: joined(steps.filter(({ kind }) => kind === 'remove').map(({ group }) => group)),
    reason,
  };
  const reply = (await client.write(parameters, 'userrights')) as Record<string, unknown>;
  return Object.values(changeReply.safeParse(reply[parameters.action]).data ?? {}).flat();
}

async function restrictions(client: Client, partial: Block['partial']): Promise<Parameters> {
  if (!partial) return {};
  const prefixes = partial.pages.length > 0 ? await readNamespaceNames(client) : new Map<number, string>();
  const titles = partial.pages.map((key) => {
    const { namespace, title } = splitPageKey(key);
    const prefix = prefixes.get(namespace);
    if (prefix === undefined) throw new WikiError('refused', `it has no namespace ${namespace}`);
    return prefix === '' ? title : `${prefix}:${title}`;
  });
  return {
    partial: '1',
    namespacerestrictions: joined(partial.namespaces),
    pagerestrictions: joined(titles),
    actionrestrictions: joined(partial.actions),
  };
}

/** A wiki, changed through its Action API with the client's credential. */
export class ApiWriter implements WikiWriter {
  constructor(
    private readonly client: Client,
    /** No session begins with a wiki that gives another id for itself. */
    private readonly expectedWikiId: string | null,
  ) {}

  session(): Promise<Session> {
    return readSession(this.client, this.expectedWikiId);
  }

  changeGroups(user: string, steps: readonly Step[], reason: string, targetWiki?: string): Promise<string[]> {
    return sendGroupChange(this.client, 'local', targetWiki ? `${user}@${targetWiki}` : user, steps, reason);
  }

  changeGlobalGroups(user: string, steps: readonly Step[], reason: string): Promise<string[]> {
    return sendGroupChange(this.client, 'global', user, steps, reason);
  }

  private async takes(module: string): Promise<(parameter: string) => boolean> {
    const values = await readParameters(this.client, module);
    return (parameter) => values(module, parameter) !== undefined;
  }

  /** Before 1.40, `globaluserrights` ignores an expiry. */
  async takesGlobalExpiry(): Promise<boolean> {
    return (await this.takes('globaluserrights'))('expiry');
  }

  async takesSeveralBlocks(): Promise<boolean> {
    return (await this.takes('block'))('newblock');
  }

  async globalBlockAbilities(): Promise<GlobalBlockAbilities> {
    const takes = await this.takes('globalblock');
    // Blocks on accounts came in the release before these parameters, which is the nearest sign that the API gives.
    return {
      accounts: takes('allow-account-creation') || takes('id'),
      allowAccountCreation: takes('allow-account-creation'),
      preventEmail: takes('block-email'),
      autoblock: takes('enable-autoblock'),
    };
  }

  async globalBlock(target: string, terms: BlockTerms, replace: boolean, reason: string): Promise<void> {
    const parameters = {
      expiry: expiryText(terms.expiresAt),
      anononly: when(terms.anonOnly),
      'allow-account-creation': when(!terms.preventAccountCreation),
      'block-email': when(terms.preventEmail),
      'enable-autoblock': when(terms.autoblock),
      modify: when(replace),
    };
    await this.client.write({ action: 'globalblock', target, reason: reason || NO_REASON, ...parameters }, 'csrf');
  }

  async globalUnblock(target: string, reason: string): Promise<void> {
    await this.client.write({ action: 'globalblock', target, unblock: '1', reason: reason || NO_REASON }, 'csrf');
  }

  async block(target: string, terms: BlockTerms, how: number | 'beside' | null, reason: string): Promise<void> {
    // Where a target can have several blocks, `reblock` is ambiguous.
    const byId = typeof how === 'number' && (await this.takesSeveralBlocks());
    const parameters = {
      action: 'block',
      ...(byId
        ? { id: String(how) }
        : { user: target, reblock: when(typeof how === 'number'), newblock: when(how === 'beside') }),
      expiry: expiryText(terms.expiresAt),
      anononly: when(terms.anonOnly),
      nocreate: when(terms.preventAccountCreation),
      noemail: when(terms.preventEmail),
      autoblock: when(terms.autoblock),
      allowusertalk: when(terms.allowOwnTalk),
      reason,
    };
    await this.client.write({ ...parameters, ...(await restrictions(this.client, terms.partial)) }, 'csrf');
  }

  /** By id, because a newer wiki can hold several blocks on one target. */
  async unblock(blockId: number, reason: string): Promise<void> {
    await this.client.write({ action: 'unblock', id: String(blockId), reason }, 'csrf');
  }

  async setLocked(user: string, locked: boolean, reason: string): Promise<void> {
    const action = 'setglobalaccountstatus';
    await this.client.write({ action, user, locked: locked ? 'lock' : 'unlock', reason }, action);
  }
}
