// The rules of "Wikipedia:User access levels" (mid-2016) on how groups are gained and lost, against the wikipedia-2016 preset.
import { codes, groupsOf, names } from '../support/api';
import { startWikipedia } from '../support/wikipedia';

let farm, api;
beforeAll(async () => {
  farm = await startWikipedia();
  api = farm.anonymous;
});

describe('extended confirmation', () => {
  const edit = async (user) =>
    (await farm.operator.change('reportActivity', { wiki: 'enwiki', events: [{ user, kind: 'EDIT' }] })).promotions;

  test('is granted on the edit that reaches 30 days and 500 edits, is logged, and never returns once removed', async () => {
    expect([await edit('Nearly'), await edit('Nearly')]).toEqual([
      [],
      [{ user: 'Nearly', group: 'extendedconfirmed' }],
    ]);
    expect((await api.log({ target: 'Nearly' }))[0]).toMatchObject({
      kind: 'AUTOPROMOTION',
      added: [{ group: 'extendedconfirmed' }],
    });
    await (await farm.as('A sysop')).revoke('enwiki', 'Nearly', 'extendedconfirmed');
    expect([await edit('Nearly'), groupsOf(await api.account('enwiki', 'Nearly'))]).toEqual([[], []]);
    expect((await api.account('enwiki', 'Nearly', 'progress { editsLeft }')).progress[1].editsLeft).toBeNull();
  });

  test('is not granted before 30 days, or to administrators', async () =>
    expect([await edit('Too young'), await edit('Busy sysop')]).toEqual([[], []]));
});

describe('who gives and takes', () => {
  const row = async (wiki, group, home = wiki) =>
    (await api.wiki(wiki, 'giveTakeTable { group wiki give take }')).giveTakeTable.find(
      (each) => each.group === group && each.wiki === home,
    );
  const BY_SYSOPS = [
    'abusefilter',
    'accountcreator',
    'autoreviewer',
    'confirmed',
    'epcampus',
    'epcoordinator',
    'epinstructor',
    'eponline',
    'extendedconfirmed',
    'extendedmover',
    'filemover',
    'ipblock-exempt',
    'massmessage-sender',
    'reviewer',
    'rollbacker',
    'templateeditor',
  ];

  test('administrators give and take the specialised flags', async () =>
    expect(await row('enwiki', 'sysop')).toMatchObject({ give: BY_SYSOPS, take: BY_SYSOPS }));

  test('bureaucrats give bureaucrat but cannot take it, and give and take administrator and bot', async () => {
    expect(await row('enwiki', 'bureaucrat')).toMatchObject({
      give: ['accountcreator', 'bot', 'bureaucrat', 'filemover', 'flow-bot', 'reviewer', 'sysop'],
      take: ['accountcreator', 'bot', 'filemover', 'flow-bot', 'ipblock-exempt', 'reviewer', 'sysop'],
    });
  });

  test('on other wikis bureaucrats take only bot', async () =>
    expect(await row('otherwiki', 'bureaucrat')).toMatchObject({
      give: ['bot', 'bureaucrat', 'sysop'],
      take: ['bot'],
    }));

  test('course coordinators appoint instructors and volunteers', async () =>
    expect((await row('enwiki', 'epcoordinator')).give).toEqual(['epcampus', 'epinstructor', 'eponline']));

  test("the founder changes any group, in the wiki's own log", async () => {
    expect(await (await farm.as('A founder')).grant('enwiki', 'Target', 'researcher')).toMatchObject({
      changed: true,
      authority: 'LOCAL',
    });
    expect((await api.log({ performer: 'A founder' }, 'loggedOn { id }'))[0].loggedOn.id).toBe('enwiki');
  });

  test('stewards change the groups that the central wiki has too, on wikis with open account creation', async () => {
    expect((await row('enwiki', 'steward', 'metawiki')).take).toEqual(
      expect.arrayContaining(['bureaucrat', 'checkuser', 'oversight', 'sysop']),
    );
    expect((await row('enwiki', 'steward', 'metawiki')).give).not.toContain('founder');
    expect(await row('closeddoor', 'steward', 'metawiki')).toBeUndefined();
  });

  test('only stewards, staff, system administrators and the founder give checkuser', async () => {
    const { group } = await api.wiki('enwiki', 'group(name: "checkuser") { changedBy(change: ADD) { group } }');
    expect(new Set(group.changedBy.map((who) => who.group))).toEqual(
      new Set(['founder', 'staff', 'sysadmin', 'steward']),
    );
  });

  test('stewards leave ordinary requests to bureaucrats, but can act in an emergency', async () => {
    const removal = await (
      await farm.as('Global steward')
    ).change('changeGroups', { wiki: 'enwiki', user: 'A sysop', remove: ['sysop'], dryRun: true });
    expect([removal.wouldChange, codes(removal.warnings)]).toEqual([true, ['LOCAL_AUTHORITY_EXISTS']]);
  });

  test('a steward makes themselves an oversighter for a passing need, and steps down again', async () => {
    const [steward, staff] = [await farm.as('Global steward'), await farm.as('Global staff')];
    await staff.change('changeAttestations', { user: 'Global steward', add: ['adult', 'confidentiality-agreement'] });
    const selfGrants = async () =>
      names((await api.ask('{ review { selfGrants(authority: INTERWIKI) { nodes { name } } } }')).review.selfGrants);
    expect((await steward.grant('otherwiki', 'Global steward', 'oversight')).changed).toBe(true);
    expect(await selfGrants()).toEqual(['Global steward']);
    await steward.revoke('otherwiki', 'Global steward', 'oversight');
    expect(await selfGrants()).toEqual([]);
  });

  test.each(['checkuser', 'oversight'])(
    "%s needs age, the agreement, the committee's approval and an adminship-like process",
    async (group) => {
      const [steward, staff] = [await farm.as('Global steward'), await farm.as('Global staff')];
      const user = group === 'checkuser' ? 'A reviewer' : 'A filemover';
      for (const [wiki, name] of [
        [null, 'adult'],
        [null, 'confidentiality-agreement'],
        ['enwiki', 'arbcom-approval'],
        ['enwiki', 'adminship-process'],
      ]) {
        expect((await steward.grant('enwiki', user, group)).refusals).toMatchObject([
          { code: 'REQUIREMENT_NOT_MET', message: expect.stringContaining(`Missing: attested ${name}`) },
        ]);
        await staff.change('changeAttestations', { user, wiki, add: [name] });
      }
      expect((await steward.grant('enwiki', user, group)).changed).toBe(true);
    },
  );
});
