import ipaddr from 'ipaddr.js';
import { gappy, GROUPS, live, split, stamp } from './farm';

const PAGE = 3;
export const failure = (code) => ({ error: { code, info: `Failed with ${code}.` } });
const isTemporary = (name) => name.startsWith('~');
const expiryText = (at) => (at ? stamp(at) : 'infinity');

function isShown(farm, wiki, name) {
  const account = farm.wikis[wiki].accounts[name];
  return !!account && !account.hidden && farm.users[name].hidden !== 'suppressed';
}

export function accountRow(farm, wiki, name) {
  const account = farm.wikis[wiki].accounts[name];
  const { id, groups } = account;
  const implicitgroups = ['*', isTemporary(name) ? 'temp' : 'user', ...(account.automatic ?? [])];
  return {
    userid: id,
    name,
    editcount: 5,
    registration: null,
    groups: [...live(groups), ...implicitgroups],
    implicitgroups,
    groupmemberships: live(groups).map((group) => ({ group, expiry: expiryText(groups[group]) })),
    rights: gappy(farm.rights(wiki, name)),
    centralids: { CentralAuth: farm.users[name].hidden ? 0 : farm.users[name].id, local: id },
    attachedlocal: { CentralAuth: true, local: true },
    ...(farm.wikis[wiki].blocks.some((block) => block.account === account) && { blockexpiry: 'infinite' }),
  };
}

function logRows(farm, wiki, { letype, leuser, letitle, lestart, leend, ledir }, caller) {
  const seesSuppressed = !!caller && farm.rights(wiki, caller).includes('suppressionlog');
  const isClosed = (type) => !caller && farm.wikis[wiki].restrictedLogs?.includes(type);
  // Hiding an account also hides its name in the entries about it. The stand-in does that only in a query for one second.
  const isAboutHidden = ({ title = '' }) => {
    const name = title.replace('Benutzer:', '');
    return !!leend && !!farm.wikis[wiki].accounts[name] && !isShown(farm, wiki, name);
  };
  const [from = '', to = '~'] = ledir === 'newer' ? [lestart, leend] : [leend, lestart];
  const rows = farm.wikis[wiki].log
    .filter(
      ({ type, timestamp }) =>
        (letype ?? type) === type && (type !== 'suppress' || seesSuppressed) && timestamp >= from && timestamp <= to,
    )
    .filter(({ type }) => !isClosed(type))
    .map((entry) => (entry.type !== 'suppress' && isAboutHidden(entry) ? { ...entry, actionhidden: true } : entry))
    .map(({ title, params, user, comment, ...entry }) => ({
      ...entry,
      ...(!entry.actionhidden && { title, params }),
      ...(!entry.userhidden && { user }),
      ...(!entry.commenthidden && { comment }),
    }))
    .filter(({ user, title }) => (leuser ?? user) === user && (letitle?.replace('User', 'Benutzer') ?? title) === title)
    .sort((a, b) => a.timestamp.localeCompare(b.timestamp));
  return ledir === 'newer' ? rows : rows.reverse();
}

function globalBlockRows(farm, { bgtargets, bgip, bgstart = '~' }) {
  const covers = ({ user, target }) =>
    !user &&
    (target.includes('/') ? ipaddr.parse(bgip.split('/')[0]).match(ipaddr.parseCIDR(target)) : target === bgip);
  const named = split(bgtargets).map((target) => !farm.users[target]?.hidden && farm.globalBlockOn(target));
  return farm.globalBlocks
    .filter((block) => (bgtargets ? named.includes(block) : bgip ? covers(block) : block.timestamp <= bgstart))
    .map((block) => ({ ...block, user: undefined, id: String(block.id), 'account-creation-disabled': true }))
    .reverse();
}

/** Lists that come whole. */
const WHOLE_LISTS = {
  users: (farm, wiki, { ususers, ususerids }) => {
    const { accounts } = farm.wikis[wiki];
    const byId = split(ususerids).map((id) => Object.keys(accounts).find((name) => accounts[name].id === Number(id)));
    return [...split(ususers), ...byId]
      .reverse()
      .map((name) =>
        isShown(farm, wiki, name)
          ? accountRow(farm, wiki, name)
          : { name, missing: true, cancreate: !accounts[name] && !farm.users[name] },
      );
  },
  wikisets: (farm) =>
    Object.entries(farm.wikiSets).map(([id, { name, type, wikis }]) => {
      const others = gappy(Object.keys(farm.wikis).filter((wiki) => !wikis.includes(wiki)));
      return {
        id,
        name,
        type,
        wikisincluded: type === 'optin' ? wikis : others,
        wikisnotincluded: type === 'optin' ? others : wikis,
      };
    }),
  globalblocks: (farm, _wiki, params) => globalBlockRows(farm, params),
  globalusers: ({ users }, _wiki, { gususers }) =>
    split(gususers).map((name) => {
      if (!users[name] || users[name].hidden) return { name, missing: true };
      const { id, locked, groups } = users[name];
      return {
        centralid: id,
        name,
        locked,
        groupmemberships: live(groups).map((group) => ({ group, expiry: expiryText(groups[group]) })),
      };
    }),
};

const PAGED_LISTS = {
  allusers: (farm, wiki, { augroup, aufrom = '' }) =>
    Object.entries(farm.wikis[wiki].accounts)
      .filter(
        ([name, { groups }]) =>
          name >= aufrom && isShown(farm, wiki, name) && live(groups).some((group) => split(augroup).includes(group)),
      )
      .map(([name]) => name)
      .sort()
      .map((name) => ({ name, userid: farm.wikis[wiki].accounts[name].id })),
  recentchanges: (farm, wiki, { rcstart }) => farm.wikis[wiki].edits.filter(({ timestamp }) => timestamp >= rcstart),
  logevents: logRows,
  usercontribs: () => [{ timestamp: '2024-05-06T07:08:09Z' }],
  blocks: (farm, wiki, { bkusers }) =>
    split(bkusers).flatMap((user) =>
      farm.wikis[wiki].blocks
        .filter(({ account }) => account === farm.wikis[wiki].accounts[user])
        .map((block) => ({ ...block, account: undefined, user })),
    ),
  globalgroups: (farm) => Object.entries(farm.globalGroups).map(([name, { rights }]) => ({ name, rights })),
  globalallusers: (farm, _wiki, { agugroup, agufrom }) =>
    Object.entries(farm.users)
      .filter(
        ([name, { groups, hidden }]) => !hidden && (agugroup ? live(groups).includes(agugroup) : name === agufrom),
      )
      .map(([name, { id, locked }]) => ({ id: String(id), name, ...(locked && { locked: '' }) })),
};

function globalUserInfo(farm, wiki, { guiuser, guiid }) {
  if (guiuser && isTemporary(guiuser)) return failure('baduser');
  const name = guiuser ?? Object.keys(farm.users).find((each) => farm.users[each].id === Number(guiid));
  const user = farm.users[name];
  if (!user || user.hidden) return { query: { globaluserinfo: { missing: true } } };
  const merged = Object.keys(farm.wikis)
    .filter((id) => farm.wikis[id].accounts[name])
    .map((id) => ({ wiki: id }));
  const facts = { id: user.id, name, groups: live(user.groups), rights: farm.globalRights(wiki, name), merged };
  return { query: { globaluserinfo: { ...facts, ...(user.locked && { locked: true }) } } };
}

function meta(farm, wiki, params, caller) {
  if (params.meta === 'tokens') return { tokens: { [`${params.type}token`]: `${params.type}+\\` } };
  if (params.meta === 'userinfo' && !caller)
    return {
      userinfo: { id: 0, rights: GROUPS['*'].rights },
      pages: [{ actions: { read: [], edit: farm.visitorRefusals } }],
    };
  if (params.meta === 'userinfo') {
    const groups = farm.changeable(wiki, caller);
    const rights = farm.rights(wiki, caller).filter((right) => !farm.ungranted.includes(right));
    return {
      userinfo: {
        id: farm.wikis[wiki].accounts[caller].id,
        name: caller,
        rights,
        changeablegroups: { add: groups, remove: groups, 'add-self': [], 'remove-self': [] },
      },
    };
  }
  return {
    general: {
      wikiid: wiki,
      generator: farm.generator,
      server: `//${wiki}.example.org`,
      script: '/w/index.php',
      centralidlookupprovider: farm.idProvider,
    },
    usergroups: Object.entries(GROUPS).map(([name, { rights, add = [], remove = [] }]) => ({
      name,
      rights,
      add: gappy(add),
      remove,
    })),
    restrictions: { levels: ['', 'sysop'] },
  };
}

/** As in MediaWiki, one query can have several modules, and the first error is its whole answer. */
export function query(farm, wiki, params, caller) {
  const parts = [
    ...split(params.meta).map((name) =>
      name === 'globaluserinfo'
        ? globalUserInfo(farm, wiki, params)
        : { query: meta(farm, wiki, { ...params, meta: name }, caller) },
    ),
    listsAndPages(farm, wiki, params, caller),
  ];
  return (
    parts.find(({ error }) => error) ?? {
      ...parts.at(-1),
      query: Object.assign({}, ...parts.toReversed().map((part) => part.query)),
    }
  );
}

function listsAndPages(farm, wiki, params, caller) {
  const { list } = params;
  if (split(params.ususers ?? params.titles).length > (caller ? farm.limitWhenLoggedIn : 50))
    return failure('toomanyvalues');
  if (params.titles)
    return { query: { pages: split(params.titles).map((title) => ({ ns: 0, title, protection: [] })) } };
  if (!list) return {};
  // As in MediaWiki, `continue` names the lists that have ended, and those are left out of the next reply.
  const ended = split(params.continue?.slice('-||'.length));
  const [from, size] = [Number(params.offset ?? 0), farm.pageSize ?? PAGE];
  const pages = split(list)
    .filter((name) => !ended.includes(name))
    .map((name) => {
      if (WHOLE_LISTS[name]) return { name, rows: WHOLE_LISTS[name](farm, wiki, params), more: false };
      const rows = PAGED_LISTS[name](farm, wiki, params, caller);
      return { name, rows: rows.slice(from, from + size), more: rows.length > from + size };
    });
  ended.push(...pages.filter(({ more }) => !more).map(({ name }) => name));
  return {
    query: Object.fromEntries(pages.map(({ name, rows }) => [name, rows])),
    ...(pages.some(({ more }) => more) && { continue: { offset: from + size, continue: `-||${ended.join('|')}` } }),
  };
}
