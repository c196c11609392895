import { inDays, person, startFarm } from './farm';

const ROLES = [
  'confirmed',
  'extendedconfirmed',
  'bot',
  'sysop',
  'bureaucrat',
  'reviewer',
  'rollbacker',
  'autoreviewer',
  'filemover',
  'extendedmover',
  'accountcreator',
  'templateeditor',
  'ipblock-exempt',
  'abusefilter',
  'massmessage-sender',
  'checkuser',
  'oversight',
  'researcher',
  'import',
  'transwiki',
  'founder',
  'epcoordinator',
  'epinstructor',
  'eponline',
  'epcampus',
];
const GLOBAL = [
  'steward',
  'global-rollbacker',
  'global-renamer',
  'ombudsman',
  'global-interface-editor',
  'staff',
  'sysadmin',
  'founder',
];
const aged = (name, days, editCount, groups = []) =>
  person(name, { enwiki: groups }, { account: { registeredAt: inDays(-days), editCount } });

/** The wikipedia-2016 preset, with a holder of each group. */
export async function startWikipedia() {
  const farm = await startFarm();
  await farm.load(
    {
      wikis: [
        { id: 'otherwiki', policy: 'wikimedia-2016' },
        { id: 'closeddoor', policy: 'wikimedia-2016', visibility: 'fishbowl' },
      ],
      users: [
        ...ROLES.filter((role) => role !== 'confirmed').map((role) => person(`A ${role}`, { enwiki: [role] })),
        ...GLOBAL.map((group) =>
          person(
            `Global ${group}`,
            { enwiki: [], otherwiki: [], metawiki: group === 'steward' ? [group] : [] },
            { globalGroups: [{ group }] },
          ),
        ),
        aged('A confirmed', 0, 0, ['confirmed']),
        { ...aged('New', 0, 0), emailConfirmed: true },
        aged('Established', 5, 10),
        aged('Few edits', 5, 9),
        aged('Few days', 3.5, 10),
        aged('Tor junior', 89, 100, ['ipblock-exempt']),
        aged('Tor senior', 91, 100, ['ipblock-exempt']),
        aged('Nearly', 31, 498),
        aged('Too young', 29, 600),
        aged('Busy sysop', 31, 600, ['sysop']),
        aged('Blocked', 99, 99, ['rollbacker']),
        person('Target', { enwiki: [], otherwiki: [], closeddoor: [] }),
        person('Other crat', { otherwiki: ['bureaucrat', 'sysop'] }),
      ],
      blocks: [
        { wiki: 'enwiki', user: 'Blocked', allowOwnTalk: true },
        { wiki: 'enwiki', ip: '192.0.2.0/24' },
      ],
    },
    ['wikipedia-2016'],
  );
  return farm;
}
