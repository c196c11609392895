export const stamp = (at) => new Date(at).toISOString().replace(/\.\d+/, '');
export const split = (value) => (value ? value.split('|') : []);
/** PHP sends a list with gaps in its keys as an object. */
export const gappy = (items) =>
  items.length === 0 ? [] : Object.fromEntries(items.map((item, index) => [index * 2 + 1, item]));
export const live = (held) => Object.keys(held).filter((group) => held[group] === null || held[group] > Date.now());

export const GROUPS = {
  '*': { rights: ['read', 'edit'] },
  user: { rights: ['read'] },
  sysop: { rights: ['block', 'delete'], add: ['rollbacker', 'bot'], remove: ['rollbacker', 'bot'] },
  rollbacker: { rights: ['rollback'] },
  bot: { rights: ['bot'] },
  steward: { rights: ['userrights', 'userrights-interwiki'] },
};
export const ASSIGNABLE = ['sysop', 'rollbacker', 'bot', 'steward'];
/** A rename also changes the titles of these logs, on each wiki where the account exists. */
const RETITLED = ['rights', 'block', 'gblrights', 'gblblock'];
const HIDDEN_KEYS = { content: 'actionhidden', user: 'userhidden', comment: 'commenthidden' };

/** The state of wikis with CentralAuth and GlobalBlocking, and what stewards can do to it. Each act is logged where it is done. */
export class StandInFarm {
  wikis = Object.fromEntries(
    ['meta', 'small', 'zh_yue'].map((id) => [id, { accounts: {}, log: [], blocks: [], edits: [] }]),
  );
  users = {};
  globalGroups = {
    steward: { rights: ['centralauth-lock', 'globalgroupmembership', 'globalblock', 'suppressionlog'] },
    'global-sysop': { rights: ['delete'], set: 1 },
  };
  wikiSets = { 1: { name: 'Small wikis', type: 'optout', wikis: ['meta', 'unconnected'] } };
  globalBlocks = [];
  lastId = 0;

  addUser(name, groupsByWiki, global = {}) {
    this.users[name] = { id: ++this.lastId, locked: false, hidden: null, groups: global };
    for (const [wiki, groups] of Object.entries(groupsByWiki))
      this.wikis[wiki].accounts[name] = { id: ++this.lastId, groups };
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

  setGlobalGroups(by, name, groups, at = undefined, on = 'meta') {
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
    return this.record(on, 'gblrights', 'usergroups', by, name, params, at);
  }

  /** `hidden` is null, `lists` or `suppressed`. While a user is hidden, changes go to the suppression log. */
  setStatus(on, by, name, { locked, hidden = null }) {
    const user = this.users[name];
    const states = (each) =>
      [each.locked && 'locked', each.hidden && (each.hidden === 'lists' ? 'hidden' : 'oversighted')].filter(Boolean);
    const [before, after] = [states(user), states({ locked, hidden })];
    Object.assign(user, { locked, hidden });
    const params = {
      added: after.filter((state) => !before.includes(state)),
      removed: before.filter((state) => !after.includes(state)),
    };
    return this.record(on, hidden ? 'suppress' : 'globalauth', 'setstatus', by, `${name}@global`, params);
  }

  setLocked(by, name, locked) {
    return this.setStatus('meta', by, name, { locked, hidden: this.users[name].hidden });
  }

  rename(on, by, from, to) {
    const params = { olduser: from, newuser: to };
    const move = (table) => ((table[to] = table[from]), delete table[from]);
    move(this.users);
    this.record(on, 'gblrename', 'rename', by, `CentralAuth/${to}`, params);
    for (const [id, { accounts, log }] of Object.entries(this.wikis)) {
      if (!accounts[from]) continue;
      move(accounts);
      for (const entry of log) {
        if (entry.user === from) entry.user = to;
        if (RETITLED.includes(entry.type) && entry.title === `Benutzer:${from}`) entry.title = `Benutzer:${to}`;
      }
      this.record(id, 'renameuser', 'renameuser', by, from, params);
    }
  }

  /** Creates, edits or renames. `set` is a wiki set's id, or 0 for none. */
  saveGlobalGroup(on, by, group, { rights, set, name = group }) {
    const old = this.globalGroups[group] ?? { rights: [] };
    const log = (action, params) => this.record(on, 'gblrights', action, by, `GlobalUsers/${name}`, params);
    delete this.globalGroups[group];
    this.globalGroups[name] = { rights: rights ?? old.rights, set: set ?? old.set };
    if (name !== group) {
      for (const { groups } of Object.values(this.users))
        if (group in groups) [groups[name]] = [groups[group], delete groups[group]];
      log('grouprename', { newName: name, oldName: group });
    }
    const [addRights, removeRights] = [
      [rights ?? [], old.rights],
      [old.rights, rights ?? old.rights],
    ].map(([these, others]) => these.filter((right) => !others.includes(right)));
    if (addRights.length + removeRights.length > 0) log('groupprms2', { addRights, removeRights });
    if (set !== undefined && set !== (old.set ?? 0))
      log(
        'groupprms3',
        set ? { new: this.wikiSets[set].name } : { new_key: 'centralauth-editgroup-noset', new_text: '(none)' },
      );
  }

  /** Creates a set, or with `id` edits or renames one. Returns its id. */
  saveWikiSet(on, by, { id = Object.keys(this.wikiSets).length + 1, name, type = 'optin', wikis }) {
    const old = this.wikiSets[id];
    const log = (action, params) => this.record(on, 'gblrights', action, by, `WikiSets/${id}`, { name, ...params });
    this.wikiSets[id] = { name, type, wikis };
    if (!old) log('newset', { type, wikis });
    if (old && old.name !== name) log('setrename', { oldName: old.name });
    if (old && old.type !== type) log('setnewtype', { oldType: old.type, type });
    if (old && old.wikis.join() !== wikis.join()) log('setchange', { added: gappy(wikis), removed: gappy(old.wikis) });
    return id;
  }

  globalBlockOn(target) {
    return this.globalBlocks.find((block) =>
      block.user ? block.user === this.users[target] : block.target === target,
    );
  }

  /** The block keeps the name that its target has now. */
  globalBlock(on, by, target, { anononly = false, expiry = 'infinity', autoblock = false, reason = '' } = {}) {
    const old = this.globalBlockOn(target);
    const block =
      old ?? this.globalBlocks[this.globalBlocks.push({ id: ++this.lastId, user: this.users[target], target }) - 1];
    Object.assign(block, {
      by,
      anononly,
      expiry,
      reason,
      'autoblocking-enabled': autoblock,
      timestamp: stamp(Date.now()),
    });
    return this.record(on, 'gblblock', old ? 'modify' : 'gblock', by, target, {
      expiry,
      flags: anononly ? ['anon-only'] : [],
    });
  }

  globalUnblock(on, by, target) {
    this.globalBlocks = this.globalBlocks.filter((block) => block !== this.globalBlockOn(target));
    return this.record(on, 'gblblock', 'gunblock', by, target, {});
  }

  /** Only the log shows it. */
  whitelist(on, by, target, exempt = true) {
    return this.record(on, 'gblblock', exempt ? 'whitelist' : 'dwhitelist', by, target, {});
  }

  block(on, by, name, terms = {}) {
    const { blocks, accounts } = this.wikis[on];
    blocks.push({
      id: ++this.lastId,
      account: accounts[name],
      by,
      timestamp: stamp(Date.now()),
      expiry: 'infinity',
      ...terms,
    });
    return this.record(on, 'block', 'block', by, name, {});
  }

  unblock(on, by, name, id = undefined) {
    const wiki = this.wikis[on];
    wiki.blocks = wiki.blocks.filter((block) => (id ? block.id !== id : block.account !== wiki.accounts[name]));
    return this.record(on, 'block', 'unblock', by, name, {});
  }

  /** Hides exactly these of `content`, `user` and `comment`. */
  hideEntry(on, by, id, parts, suppress = false) {
    const entry = this.wikis[on].log[id - 1];
    for (const [part, key] of Object.entries(HIDDEN_KEYS)) entry[key] = parts.includes(part) || undefined;
    this.record(on, suppress ? 'suppress' : 'delete', 'event', by, `Log/${entry.type}`, { type: 'logging', ids: [id] });
  }

  covers(set, wiki) {
    return !set || this.wikiSets[set].wikis.includes(wiki) === (this.wikiSets[set].type === 'optin');
  }

  globalRights(wiki, name) {
    const groups = live(this.users[name].groups).map((group) => this.globalGroups[group]);
    return [...new Set(groups.filter(({ set }) => this.covers(set, wiki)).flatMap(({ rights }) => rights))];
  }

  rights(wiki, name) {
    const local = ['*', 'user', ...live(this.wikis[wiki].accounts[name].groups)].flatMap(
      (group) => GROUPS[group].rights,
    );
    return [...new Set([...local, ...this.globalRights(wiki, name)])];
  }

  changeable(wiki, name) {
    if (this.rights(wiki, name).includes('userrights')) return ASSIGNABLE;
    return live(this.wikis[wiki].accounts[name].groups).flatMap((group) => GROUPS[group].add ?? []);
  }
}
