/** The acts of a RandomSteward, done on the stand-in. `wait` moves the clock. */
export function stewardOf(standIn, wait) {
  const by = 'Steward';
  const changed = (held, { add = [], remove = [], expiry }) => ({
    ...Object.fromEntries(Object.entries(held).filter(([group]) => !remove.includes(group))),
    ...Object.fromEntries(add.map((group) => [group, expiry ? Date.parse(expiry) : null])),
  });
  const direct = [
    'setStatus',
    'saveGlobalGroup',
    'saveWikiSet',
    'block',
    'unblock',
    'globalBlock',
    'globalUnblock',
    'whitelist',
  ];
  return {
    ...Object.fromEntries(direct.map((action) => [action, (on, ...rest) => standIn[action](on, by, ...rest)])),
    changeGroups(on, title, change) {
      const [name, wiki = on] = title.split('@');
      standIn.setGroups(on, by, title, changed(standIn.wikis[wiki].accounts[name].groups, change));
    },
    changeGlobalGroups: (on, name, change) =>
      standIn.setGlobalGroups(by, name, changed(standIn.users[name].groups, change), undefined, on),
    // A real rename takes its jobs some seconds.
    rename: (on, from, to) => (wait(1), standIn.rename(on, by, from, to), wait(1)),
    hideEntry(on, pick, parts, suppress) {
      // Without a rename's entry, a new gateway cannot tell whom older entries are about.
      const entry = pick(standIn.wikis[on].log.filter(({ type }) => !/suppress|delete|rename/.test(type)).slice(-3));
      if (entry) standIn.hideEntry(on, by, entry.logid, parts, suppress);
    },
  };
}
