// The made-up farm of `npm start` and of the tests. It builds on both presets, and its dates are relative to now.
const DAY = 86_400_000;

const PRESETS = ['wikipedia-2016', 'mediawiki'];
const VETTED = { user: ['adult', 'confidentiality-agreement'], account: ['arbcom-approval', 'adminship-process'] };

function sampleFarm(now = Date.now()) {
  const inDays = (days) => new Date(Math.floor(now / 1000) * 1000 + days * DAY).toISOString();
  const held = (group, since, more = {}) => ({ group, startedAt: inDays(-since), ...more });
  const account = (wiki, groups = [], more = {}) => ({
    wiki,
    registeredAt: inDays(-2000),
    firstEditAt: inDays(-1999),
    lastEditAt: inDays(-2),
    editCount: 4000,
    groups,
    ...more,
  });
  const person = (name, accounts, more = {}) => ({ name, emailConfirmed: true, accounts, ...more });
  const wiki = (id, more = {}) => ({
    id,
    url: `https://${id}.example.org`,
    policy: 'wikimedia-2016',
    historySince: inDays(-2000),
    ...more,
  });

  const administrators = Array.from({ length: 14 }, (_, index) => {
    const retired = index % 4 === 1 ? { endedAt: inDays(-60 - index * 25) } : {};
    return person(`Sample Administrator ${index + 1}`, [
      account('enwiki', [held('sysop', 1500 - index * 80, retired)]),
    ]);
  });

  return {
    format: 1,
    policies: {
      dewiki: {
        extends: 'wikimedia-2016',
        groups: {
          editor: { label: 'Editors', rights: ['autoreview', 'review', 'rollback'] },
          restricted: {
            label: 'Restricted users',
            description: 'They may not move or upload.',
            revokes: ['move', 'upload'],
          },
          sysop: {
            add: ['editor', 'ipblock-exempt', 'restricted'],
            remove: ['editor', 'ipblock-exempt', 'restricted'],
          },
          bureaucrat: { remove: ['bot', 'sysop'] },
        },
      },
      fishbowl: {
        extends: 'mediawiki',
        groups: { '*': { removeRights: ['createaccount', 'createpage', 'createtalk', 'edit'] } },
      },
      private: { extends: 'fishbowl', groups: { '*': { rights: [] } } },
      closed: { extends: 'wikimedia-2016', groups: { '*': { rights: ['read'] } } },
    },
    wikis: [
      { id: 'enwiki', historySince: inDays(-2000) },
      { id: 'metawiki', historySince: inDays(-2000) },
      wiki('dewiki', { policy: 'dewiki' }),
      wiki('arwiki'),
      wiki('quietwiki'),
      wiki('smallwiki'),
      wiki('oldwiki', { policy: 'closed', closed: true }),
      wiki('newswiki', { policy: 'fishbowl', visibility: 'fishbowl' }),
      wiki('boardwiki', { policy: 'private', visibility: 'private' }),
    ],
    wikiSets: [{ name: 'Small wikis', type: 'opt-out', wikis: ['enwiki', 'dewiki', 'metawiki'] }],
    globalGroups: {
      'global-sysop': {
        label: 'Global administrators',
        description: 'They look after wikis that have too few administrators of their own.',
        rights: ['block', 'delete', 'editprotected', 'protect', 'undelete'],
        wikiSet: 'Small wikis',
      },
    },
    users: [
      person('Sample Steward', [account('metawiki', [held('steward', 900)]), account('enwiki'), account('smallwiki')], {
        globalGroups: [held('steward', 900)],
        attestations: VETTED.user,
      }),
      person('Sample Bureaucrat', [
        account('enwiki', [held('sysop', 1800), held('bureaucrat', 1100)]),
        account('metawiki'),
      ]),
      person('Sample Sysop', [
        // The cookbook asks about this account at a fixed date, at which it must exist whenever the farm is made.
        account('enwiki', [held('rollbacker', 1400, { endedAt: inDays(-700) }), held('sysop', 700)], {
          registeredAt: '2015-03-01',
        }),
        account('dewiki', [held('editor', 300)]),
        account('metawiki'),
      ]),
      person('Sample Editor', [
        account('enwiki', [held('extendedconfirmed', 1600)]),
        account('dewiki'),
        account('metawiki'),
      ]),
      person('Sample Newcomer', [
        account('enwiki', [], {
          registeredAt: inDays(-1.5),
          firstEditAt: inDays(-1),
          lastEditAt: inDays(-1),
          editCount: 3,
        }),
      ]),
      person('Retiring Bureaucrat', [
        account('enwiki', [held('sysop', 1900), held('bureaucrat', 1700)], { lastEditAt: inDays(-900) }),
      ]),
      person(
        'Sample Checkuser',
        [account('enwiki', [held('sysop', 1200), held('checkuser', 400)], { attestations: VETTED.account })],
        { attestations: VETTED.user },
      ),
      person(
        'Unattested Oversighter',
        [account('enwiki', [held('oversight', 1000)], { attestations: VETTED.account })],
        { attestations: ['adult'] },
      ),
      person('Sample Bot', [
        account('enwiki', [held('bot', 500)]),
        account('dewiki', [held('bot', 170, { expiresAt: inDays(10) })]),
      ]),
      person('Global Helper', [account('metawiki'), account('smallwiki')], {
        globalGroups: [held('global-sysop', 345, { expiresAt: inDays(20) }), held('global-rollbacker', 800)],
      }),
      person('Blocked Rollbacker', [account('enwiki', [held('rollbacker', 250)])]),
      person(
        'Compromised Sysop',
        [account('dewiki', [held('sysop', 600)]), account('enwiki', [held('ipblock-exempt', 90)])],
        {
          locked: true,
          globalGroups: [held('global-rollbacker', 200)],
        },
      ),
      person('Beispiel Bürokratin', [account('dewiki', [held('sysop', 1300), held('bureaucrat', 1000)])]),
      person('مستخدم تجريبي', [account('arwiki', [held('sysop', 650), held('bureaucrat', 200)]), account('enwiki')]),
      person('Absent Sysop', [account('quietwiki', [held('sysop', 1700)], { lastEditAt: inDays(-800) })]),
      person('News Keeper', [account('newswiki', [held('sysop', 400), held('bureaucrat', 400)])]),
      person('Board Secretary', [account('boardwiki', [held('sysop', 400), held('bureaucrat', 400)])]),
      person('Board Member', [account('boardwiki')]),
      person('Keen Patroller', [account('enwiki'), account('smallwiki')]),
      person('Admin Candidate', [account('enwiki')]),
      ...administrators,
    ],
    blocks: [
      {
        wiki: 'enwiki',
        user: 'Blocked Rollbacker',
        reason: 'Edit warring',
        startedAt: inDays(-2),
        expiresAt: inDays(5),
        allowOwnTalk: true,
        autoblock: true,
      },
      { wiki: 'enwiki', ip: '198.51.100.0/24', reason: 'A school', anonOnly: true, allowOwnTalk: true },
    ],
    requests: [
      {
        wiki: 'enwiki',
        user: 'Keen Patroller',
        add: [{ group: 'rollbacker' }],
        reason: 'I undo vandalism every day, and rollback would make that quicker.',
        createdAt: inDays(-1),
      },
      {
        wiki: 'enwiki',
        user: 'Admin Candidate',
        by: 'Sample Sysop',
        add: [{ group: 'sysop' }],
        reason: 'Five years of careful work, and a good record in deletion discussions.',
        createdAt: inDays(-9),
        acceptedAt: inDays(-8),
        comments: [
          { user: 'Sample Sysop', at: inDays(-8), stance: 'support', text: 'As nominator.' },
          { user: 'Sample Checkuser', at: inDays(-7), stance: 'oppose', text: 'What would you use the tools for?' },
          { user: 'Admin Candidate', at: inDays(-6), text: 'Mostly the backlog of proposed deletions.' },
          { user: 'Sample Checkuser', at: inDays(-5), stance: 'support', text: 'That answers it.' },
          { user: 'Sample Administrator 1', at: inDays(-4), stance: 'support' },
          { user: 'Sample Administrator 3', at: inDays(-3), stance: 'oppose', text: 'Too little article work.' },
        ],
      },
      {
        wiki: 'smallwiki',
        user: 'Keen Patroller',
        add: [{ group: 'sysop', expiry: '1 year' }],
        reason: 'The wiki has no administrator, and spam is piling up.',
        createdAt: inDays(-10),
        comments: [{ user: 'Global Helper', at: inDays(-9), stance: 'support', text: 'They tag most of it already.' }],
      },
    ],
  };
}

module.exports = { PRESETS, sampleFarm };
