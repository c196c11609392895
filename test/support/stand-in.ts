import { once } from 'node:events';
import { createServer } from 'node:http';
import { atEnd } from './services';

const PAGE = 3;
const stamp = (at) => new Date(at).toISOString().replace(/\.\d+/, '');
const split = (value) => (value ? value.split('|') : []);
/** PHP sends a list with gaps in its keys as an object. */
const gappy = (items) =>
  items.length === 0 ? [] : Object.fromEntries(items.map((item, index) => [index * 2 + 1, item]));
const live = (held) => Object.keys(held).filter((group) => held[group] === null || held[group] > Date.now());

const GROUPS = {
  '*': { rights: ['read', 'edit'] },
  user: { rights: [] },
  sysop: { rights: ['block', 'delete'], add: ['rollbacker', 'bot'], remove: ['rollbacker', 'bot'] },
  rollbacker: { rights: ['rollback'] },
  bot: { rights: ['bot'] },
  steward: { rights: ['userrights', 'userrights-interwiki'] },
};
const ASSIGNABLE = ['sysop', 'rollbacker', 'bot', 'steward'];

/**
 * Two wikis with CentralAuth, `meta` and `small`, that answer as MediaWiki 1.39 does, oddities included.
 * Every list comes three rows at a time. A bot password is `Name@bot` with `secret`; an OAuth token is `token-Name`.
 */
export class StandIn {
  wikis = { meta: { accounts: {}, log: [] }, small: { accounts: {}, log: [] } };
  users = {};
  globalGroups = {
    steward: { rights: ['centralauth-lock', 'globalgroupmembership'] },
    'global-sysop': { rights: ['delete'], only: ['small'] },
  };
  takesGlobalExpiry = false;
  /** Groups that `userrights` drops in silence, as an extension's hook can. */
  dropped = [];
  requests = [];
  inFlight = { now: 0, most: 0 };
  /** Returns true if it has dealt with the request itself. */
  fault = null;

  static async start() {
    const standIn = new StandIn();
    const server = createServer((request, response) => standIn.handle(request, response));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    atEnd(() => (server.closeAllConnections(), server.close()));
    standIn.api = (id) => `http://127.0.0.1:${server.address().port}/${id}/api.php`;
    return standIn;
  }

  addUser(name, groupsByWiki, global = {}) {
    this.users[name] = { locked: false, groups: global };
    for (const [wiki, groups] of Object.entries(groupsByWiki)) this.wikis[wiki].accounts[name] = { groups };
  }

  record(wiki, type, action, user, title, params, at = Date.now()) {
    const { log } = this.wikis[wiki];
    log.push({
      logid: log.length + 1,
      type,
      action,
      user,
      title: `Benutzer:${title}`,
      params,
      timestamp: stamp(at),
      comment: 'Logged',
    });
    return log.at(-1);
  }

  setGroups(loggedOn, by, title, groups, at = undefined) {
    const [name, wiki = loggedOn] = title.split('@');
    const account = this.wikis[wiki].accounts[name];
    const metadata = (held) =>
      Object.entries(held).map(([group, expiry]) => ({ group, expiry: expiry ? stamp(expiry) : 'infinity' }));
    const params = {
      oldgroups: Object.keys(account.groups),
      newgroups: Object.keys(groups),
      oldmetadata: metadata(account.groups),
      newmetadata: metadata(groups),
    };
    account.groups = groups;
    return this.record(loggedOn, 'rights', 'rights', by, title, params, at);
  }

  setGlobalGroups(by, name, groups, at = undefined) {
    const user = this.users[name];
    const metadata = (held) =>
      gappy(Object.values(held).map((expiry) => ({ expiry: expiry && stamp(expiry).replace(/\D/g, '') })));
    const params = {
      oldGroups: gappy(Object.keys(user.groups)),
      newGroups: gappy(Object.keys(groups)),
      oldMetadata: metadata(user.groups),
      newMetadata: metadata(groups),
    };
    user.groups = groups;
    this.record('meta', 'gblrights', 'usergroups', by, name, params, at);
  }

  setLocked(by, name, locked) {
    this.users[name].locked = locked;
    this.record('meta', 'globalauth', 'setstatus', by, `${name}@global`, {
      added: locked ? ['locked'] : [],
      removed: locked ? [] : ['locked'],
    });
  }

  rights(wiki, name) {
    const local = ['*', 'user', ...live(this.wikis[wiki].accounts[name].groups)].flatMap(
      (group) => GROUPS[group].rights,
    );
    const global = live(this.users[name].groups)
      .map((group) => this.globalGroups[group])
      .filter(({ only }) => !only || only.includes(wiki));
    return [...new Set([...local, ...global.flatMap(({ rights }) => rights)])];
  }

  changeable(wiki, name) {
    if (this.rights(wiki, name).includes('userrights')) return ASSIGNABLE;
    return live(this.wikis[wiki].accounts[name].groups).flatMap((group) => GROUPS[group].add ?? []);
  }

  async handle(request, response) {
    const url = new URL(request.url, 'http://127.0.0.1');
    const wiki = url.pathname.split('/')[1];
    const body = Buffer.concat(await request.toArray()).toString();
    const params = Object.fromEntries([...url.searchParams, ...new URLSearchParams(body)]);
    const { cookie = '', authorization = '' } = request.headers;
    const caller = decodeURIComponent(
      /session=([^;]+)/.exec(cookie)?.[1] ?? /^Bearer token-(.+)/.exec(authorization)?.[1] ?? '',
    );
    this.requests.push({ wiki, params, headers: request.headers });
    this.inFlight.most = Math.max(this.inFlight.most, ++this.inFlight.now);
    response.on('close', () => this.inFlight.now--);
    const answer = () => this.answer(wiki, params, caller, response);
    if (!(await this.fault?.({ wiki, params, response, answer }))) response.end(JSON.stringify(answer()));
  }

  answer(wiki, params, caller, response) {
    if (params.assert && !this.wikis[wiki].accounts[caller])
      return { error: { code: 'assertuserfailed', info: 'Not logged in.' } };
    if (params.action === 'query')
      return { batchcomplete: true, curtimestamp: stamp(Date.now()), ...this.query(wiki, params, caller) };
    if (params.action === 'paraminfo') {
      const modules = [
        { path: 'query+allusers', parameters: [{ name: 'group', type: ASSIGNABLE }] },
        {
          path: 'query+logevents',
          parameters: [
            { name: 'type', type: ['rights', 'block', 'renameuser', 'gblrights', 'globalauth', 'gblrename'] },
          ],
        },
        { path: 'globaluserrights', parameters: this.takesGlobalExpiry ? [{ name: 'expiry', type: 'string' }] : [] },
      ];
      return { paraminfo: { modules: modules.filter(({ path }) => split(params.modules).includes(path)) } };
    }
    if (params.action === 'login') {
      if (params.lgpassword !== 'secret') return { login: { result: 'Failed' } };
      response.setHeader('set-cookie', `session=${encodeURIComponent(params.lgname.split('@')[0])}; Path=/${wiki}`);
      return { login: { result: 'Success' } };
    }
    return this.write(wiki, params, caller);
  }

  write(wiki, { action, user, token, locked, ...params }, caller) {
    if (token !== `${action === 'setglobalaccountstatus' ? action : 'userrights'}+\\`)
      return { error: { code: 'badtoken', info: 'Invalid token.' } };
    const changed = (held, allowed, expiries) => {
      const next = { ...held };
      for (const group of split(params.remove)) if (allowed.includes(group)) delete next[group];
      split(params.add).forEach(
        (group, index) => allowed.includes(group) && (next[group] = Date.parse(expiries[index]) || null),
      );
      return next;
    };
    if (action === 'setglobalaccountstatus') this.setLocked(caller, user, locked === 'lock');
    else if (action === 'globaluserrights') {
      this.setGlobalGroups(
        caller,
        user,
        changed(
          this.users[user].groups,
          Object.keys(this.globalGroups),
          this.takesGlobalExpiry ? split(params.expiry) : [],
        ),
      );
    } else {
      const [name, home = wiki] = user.split('@');
      const allowed = this.changeable(wiki, caller).filter((group) => !this.dropped.includes(group));
      this.setGroups(
        wiki,
        caller,
        user,
        changed(this.wikis[home].accounts[name].groups, allowed, split(params.expiry)),
      );
    }
    return { [action]: { user } };
  }

  query(wiki, params, caller) {
    const { accounts, log } = this.wikis[wiki];
    if (params.meta) return { query: this.meta(wiki, params, caller) };
    if (params.list === 'users') {
      if (split(params.ususers).length > 50) return { error: { code: 'toomanyvalues', info: 'The limit is 50.' } };
      return {
        query: {
          users: split(params.ususers)
            .reverse()
            .map((name) =>
              accounts[name] && !accounts[name].hidden ? this.account(wiki, name) : { name, missing: true },
            ),
        },
      };
    }
    if (params.list === 'wikisets') {
      return {
        query: {
          wikisets: [
            {
              id: '1',
              name: 'Small wikis',
              type: 'optout',
              wikisincluded: { 1: 'small' },
              wikisnotincluded: ['meta', 'unconnected'],
            },
          ],
        },
      };
    }
    const lists = {
      allusers: () =>
        Object.keys(accounts)
          .filter(
            (name) =>
              !accounts[name].hidden &&
              live(accounts[name].groups).some((group) => split(params.augroup).includes(group)),
          )
          .map((name) => ({ name })),
      logevents: () => {
        const matches = ({ type, user, title, timestamp }) =>
          (params.letype ?? type) === type &&
          (params.leuser ?? user) === user &&
          (params.letitle?.replace('User', 'Benutzer') ?? title) === title &&
          timestamp >= (params.lestart ?? '');
        return params.ledir === 'newer' ? log.filter(matches) : log.filter(matches).reverse();
      },
      usercontribs: () => [{ timestamp: '2024-05-06T07:08:09Z' }],
      globalgroups: () => Object.entries(this.globalGroups).map(([name, { rights }]) => ({ name, rights })),
      globalallusers: () =>
        Object.entries(this.users)
          .filter(([, { groups }]) => live(groups).includes(params.agugroup))
          .map(([name, { locked }]) => ({ name, ...(locked && { locked: '' }) })),
    };
    if (!params.list) return {};
    const rows = lists[params.list]?.() ?? [];
    const from = Number(params.offset ?? 0);
    return {
      query: { [params.list]: rows.slice(from, from + PAGE) },
      ...(rows.length > from + PAGE && { continue: { offset: from + PAGE, continue: '-||' } }),
    };
  }

  account(wiki, name) {
    const { groups } = this.wikis[wiki].accounts[name];
    return {
      name,
      editcount: 5,
      registration: null,
      groups: [...live(groups), '*', 'user'],
      implicitgroups: ['*', 'user'],
      groupmemberships: live(groups).map((group) => ({
        group,
        expiry: groups[group] ? stamp(groups[group]) : 'infinity',
      })),
      rights: gappy(this.rights(wiki, name)),
      attachedlocal: { CentralAuth: true, local: true },
    };
  }

  meta(wiki, { meta, type, guiuser }, caller) {
    if (meta === 'tokens') return { tokens: { [`${type}token`]: `${type}+\\` } };
    if (meta === 'userinfo') {
      const groups = this.changeable(wiki, caller);
      return {
        userinfo: {
          id: 1,
          name: caller,
          rights: this.rights(wiki, caller),
          changeablegroups: { add: groups, remove: groups, 'add-self': [], 'remove-self': [] },
        },
      };
    }
    if (meta === 'globaluserinfo') {
      const user = this.users[guiuser];
      const merged = Object.keys(this.wikis)
        .filter((id) => this.wikis[id].accounts[guiuser])
        .map((id) => ({ wiki: id }));
      return {
        globaluserinfo: user
          ? { name: guiuser, groups: live(user.groups), merged, ...(user.locked && { locked: true }) }
          : { missing: true },
      };
    }
    return {
      general: {
        wikiid: wiki,
        generator: 'MediaWiki 1.39.17',
        server: `//${wiki}.example.org`,
        centralidlookupprovider: 'CentralAuth',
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
}
