import { randomBytes } from 'node:crypto';
import { sha256, tokenOf, type Token } from '../../farm/caller';
import type { Gateway } from '../../farm/gateway';
import type { RequestContext } from '../../farm/request-context';
import { parseExpiry } from '../../policy/expiry';
import { InputError, quote } from '../../policy/input-error';
import { parseName } from '../../policy/names';
import { NOT_STORED } from '../../store/people/records';
import {
  addTokens,
  listTokens,
  revokeToken,
  tokensOfPerson,
  type ListedToken,
  type TokenOwner,
} from '../../store/tokens';
import type { Transaction } from '../../store/engine/transaction';
import { storeAccountOnDemand, storeUserOnDemand } from '../../sync/refresh';
import { plainLine } from '../../policy/plain-text';

export interface TokenOptions {
  expires?: string;
  label?: string;
  readOnly?: boolean;
  wikis?: string[];
}

/** `Name` is a global user; `Name@wiki` is one account. */
async function ownerOf(context: RequestContext, typed: string): Promise<TokenOwner> {
  const at = typed.lastIndexOf('@');
  const wiki = at > 0 ? context.farm.wikis.get(typed.slice(at + 1)) : undefined;
  const { name, problem } = parseName(wiki ? typed.slice(0, at) : typed);
  if (name === undefined) throw new InputError(`${quote(typed)} is not a user name: ${problem}.`);
  if (wiki) {
    const id = (await context.account(wiki, name))?.record.id;
    if (id === undefined) throw new InputError(`${wiki.id} has no account ${quote(name)}.`);
    return { userId: null, accountId: id === NOT_STORED ? await storeAccountOnDemand(context, wiki, name) : id };
  }
  const id = (await context.user(name))?.id;
  if (id === undefined)
    throw new InputError(
      `There is no global user ${quote(name)}. For an account on one wiki, write Name@wiki with the wiki's id.`,
    );
  return { accountId: null, userId: id === NOT_STORED ? await storeUserOnDemand(context, name) : id };
}

/** What a new token may do, and for how long. */
export type TokenTerms = Pick<Token, 'label' | 'readOnly' | 'wikis' | 'rights' | 'expiresAt' | 'origin' | 'parentId'>;

export const MAX_LABEL_CHARACTERS = 255;
/** For one person, with their user and its accounts counted together. */
export const MAX_TOKENS = 50;

/** Only a token's hash is kept, so its secret is shown once. */
export async function mintTokens(
  tx: Transaction,
  owners: readonly TokenOwner[],
  terms: TokenTerms,
): Promise<{ secret: string; token: Token }[]> {
  const { readOnly, wikis, rights } = terms;
  const stored = {
    ...terms,
    label: plainLine(terms.label),
    readOnly: Number(readOnly),
    wikis: wikis && JSON.stringify(wikis),
    rights: rights && JSON.stringify(rights),
  };
  const secrets = owners.map(() => `wr_${randomBytes(32).toString('base64url')}`);
  const rows = await addTokens(
    tx,
    owners.map((owner, index) => ({
      ...stored,
      ...owner,
      hash: sha256(secrets[index] ?? ''),
      createdAt: tx.now,
      revokedAt: null,
    })),
  );
  return rows.map((row, index) => ({ secret: secrets[index] ?? '', token: tokenOf(row) }));
}

/** Run once the new tokens are stored, so that a name which is given many times counts as many. */
async function requireWithinLimit(
  tx: Transaction,
  names: readonly string[],
  owners: readonly TokenOwner[],
): Promise<void> {
  for (const [index, owner] of owners.entries()) {
    const held = (await tokensOfPerson(tx, owner, tx.now)).filter(({ origin }) => origin !== 'signIn');
    if (held.length > MAX_TOKENS)
      throw new InputError(
        `${quote(names[index] ?? '')} would have more than ${MAX_TOKENS} tokens, so none was made. Revoke one first: see \`wikirights token list\`.`,
      );
  }
}

/** One token for each name, or one for the operator. */
export async function createTokens(
  gateway: Gateway,
  names: readonly string[] | 'operator',
  options: TokenOptions = {},
): Promise<string[]> {
  const context = await gateway.operatorContext();
  const { label = '', readOnly = false, wikis } = options;
  const expiry = parseExpiry(options.expires, context.now);
  if (expiry.problem !== undefined) throw new InputError(expiry.problem);
  const unknown = wikis?.find((id) => !context.farm.wikis.has(id));
  if (unknown !== undefined) throw new InputError(`There is no wiki ${quote(unknown)}.`);
  if (label.length > MAX_LABEL_CHARACTERS)
    throw new InputError(`A label has at most ${MAX_LABEL_CHARACTERS} characters.`);

  const owners =
    names === 'operator'
      ? [{ userId: null, accountId: null }]
      : await Promise.all(names.map((name) => ownerOf(context, name)));
  const terms: TokenTerms = {
    label,
    readOnly,
    wikis: wikis ?? null,
    rights: null,
    expiresAt: expiry.at,
    origin: 'operator',
    parentId: null,
  };
  const minted = await gateway.store.writeRepeatably(async (tx) => {
    const tokens = await mintTokens(tx, owners, terms);
    if (names !== 'operator') await requireWithinLimit(tx, names, owners);
    return tokens;
  });
  return minted.map(({ secret }) => secret);
}

export function allTokens(gateway: Gateway): Promise<ListedToken[]> {
  return listTokens(gateway.store.db);
}

/** Each is given by its id, or as the token itself. */
export function revokeTokens(gateway: Gateway, tokens: readonly string[]): Promise<void> {
  return gateway.store.writeRepeatably(async (tx) => {
    for (const token of tokens) {
      const isId = /^\d{1,9}$/.test(token);
      if (!(await revokeToken(tx, isId ? { id: Number(token) } : { hash: sha256(token) }))) {
        throw new InputError(
          `There is no ${isId ? `token ${token}` : 'such token'}, so none was revoked. See \`wikirights token list\`.`,
        );
      }
    }
  });
}
