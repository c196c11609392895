import { Access } from '../../src/farm/access';
import { ANONYMOUS } from '../../src/farm/caller';
import { newAccount } from '../../src/policy/effective-permissions';
import { Farm } from '../../src/policy/farm';
import { farmOf, NOW } from './rules';

const groups = {
  user: { rights: ['read'] },
  bot: { rights: ['apihighlimits'] },
  oversight: { rights: ['hideuser'] },
  clerk: { rights: ['manageattestations'] },
  steward: { rights: ['centralauth-suppress', 'manageattestations'] },
  sysop: { rights: ['delete'] },
};

/**
 * A farm in memory: `meta` (central), `here` (public), `news` (fishbowl) and `secret` (private).
 * `changes` gives other settings for some of them, by wiki.
 */
export function farmWith(changes = {}) {
  const config = farmOf({ groups }).here.farm.draft();
  config.wikis.set('news', { ...config.wikis.get('here'), id: 'news', visibility: 'fishbowl' });
  for (const [id, settings] of Object.entries(changes)) config.wikis.set(id, { ...config.wikis.get(id), ...settings });
  return new Farm(config);
}

const FULL_TOKEN = { origin: 'operator', readOnly: false, wikis: null, rights: null };

export const userOf = (facts = {}) => ({
  id: 1,
  name: 'Caller',
  locked: false,
  hidden: false,
  memberships: [],
  attestations: [],
  ...facts,
});

export const accountOf = (wiki, held = [], facts = {}) => ({
  ...newAccount('Caller', null, NOW),
  id: 10,
  wiki,
  hidden: false,
  memberships: held.map((group) => ({ group, expiresAt: null })),
  ...facts,
});

export const operator = { ...ANONYMOUS, token: FULL_TOKEN, operator: true };

/** The holder of a token for a global user: `{ here: ['bot'] }` gives them an attached account in that group. */
export function asUser(groupsByWiki, facts = {}) {
  const user = userOf(facts);
  const accounts = Object.entries(groupsByWiki).map(([wiki, held]) => [wiki, accountOf(wiki, held, { user })]);
  return { ...ANONYMOUS, token: FULL_TOKEN, user, accounts: new Map(accounts) };
}

/** The holder of a token for one account, `Name@wiki`. The account is unattached unless `facts` has a user. */
export function asAccount(wiki, held = [], facts = {}) {
  const account = accountOf(wiki, held, facts);
  return { ...ANONYMOUS, token: FULL_TOKEN, account, accounts: new Map([[wiki, account]]) };
}

/** `limits` narrows the caller's token. */
export function accessOf(caller, limits = {}, farm = farmWith()) {
  return new Access(farm, { ...caller, token: caller.token && { ...caller.token, ...limits } }, NOW);
}
