import { codes, names } from '../support/api';
import { person, startSampleFarm } from '../support/farm';
import { onEachDatabase } from '../support/services';

onEachDatabase('blocks, locks, names and definitions', (database) => {
  let farm, steward, bureaucrat, sysop, editor, operator, anonymous;
  beforeEach(
    async () =>
      ({ steward, bureaucrat, sysop, editor, operator, anonymous } = farm = await startSampleFarm({ database })),
  );
  afterEach(() => farm.stop());

  const refusals = async (who, field, input) => codes((await who.change(field, input)).refusals);
  const edit = async (more) => {
    const { allowed, reasons } = await anonymous.check({ wiki: 'enwiki', action: 'EDIT', ...more });
    return allowed || codes(reasons).join();
  };
  const user = 'Sample Editor';

  test('each mutation is checked against its right, has a dry run, and is logged', async () => {
    const steps = [
      ['block', sysop, { wiki: 'enwiki', target: 'Sample Newcomer' }, 'BLOCK'],
      ['autoblock', operator, { wiki: 'enwiki', user: 'Sample Newcomer', ip: '192.0.2.9' }, 'AUTOBLOCK'],
      ['unblock', sysop, { wiki: 'enwiki', target: 'Sample Newcomer' }, 'UNBLOCK'],
      ['lockUser', steward, { user: 'Sample Bot' }, 'LOCK'],
      ['unlockUser', steward, { user: 'Sample Bot' }, 'UNLOCK'],
      ['hideUser', steward, { user: 'Sample Bot' }, 'HIDE'],
      ['unhideUser', steward, { user: 'Sample Bot' }, 'UNHIDE'],
      ['createUser', sysop, { name: 'Fresh', wiki: 'enwiki' }, 'NEW_ACCOUNT'],
      ['createAccount', steward, { name: 'Fresh', wiki: 'smallwiki' }, 'NEW_ACCOUNT'],
      ['renameUser', steward, { user: 'Fresh', newName: 'Fresher' }, 'RENAME'],
      ['changeAttestations', steward, { user: 'Fresher', add: ['adult'] }, 'ATTESTATION'],
      ['defineWikiSet', steward, { name: 'Two', type: 'OPT_IN', wikis: ['enwiki'] }, 'WIKI_SET'],
      ['defineGlobalGroup', steward, { name: 'helper', rights: ['move'] }, 'GLOBAL_GROUP_DEFINITION'],
      ['deleteGlobalGroup', steward, { name: 'helper' }, 'GLOBAL_GROUP_DEFINITION'],
      ['deleteWikiSet', operator, { name: 'Two' }, 'WIKI_SET'],
      ['definePolicy', operator, { name: 'new', document: { extends: 'mediawiki' } }, 'POLICY'],
      ['defineWiki', operator, { id: 'newwiki', policy: 'new' }, 'WIKI'],
    ];
    const blocked = await farm.as('Blocked Rollbacker');
    for (const [field, who, input, kind] of steps) {
      const before = await farm.gateway.head();
      expect([field, (await refusals(blocked, field, input)).length > 0]).toEqual([field, true]);
      expect([field, await who.change(field, { ...input, dryRun: true })]).toMatchObject([
        field,
        { changed: false, wouldChange: true, refusals: [] },
      ]);
      expect(await farm.gateway.head()).toEqual(before);
      expect((await who.change(field, { ...input, reason: field })).changed).toBe(true);
      expect((await operator.log())[0]).toMatchObject({ kind, reason: field });
    }
  });

  test('a range block reaches visitors and accounts inside it, until it is lifted', async () => {
    await sysop.change('block', { wiki: 'enwiki', target: '2001:DB8:1::5/48', expiry: '31 hours' });
    expect([await edit({ ip: '2001:db8:1:ffff::1', user }), await edit({ ip: '2001:db8:2::1' })]).toEqual([
      'ADDRESS_BLOCKED',
      true,
    ]);
    expect(await refusals(sysop, 'unblock', { wiki: 'enwiki', target: '2001:db8:1::5' })).toEqual(['NOT_BLOCKED']);
    await sysop.change('unblock', { wiki: 'enwiki', target: '2001:db8:1::/48' });
    expect(await edit({ ip: '2001:db8:1::1' })).toBe(true);
    expect(await anonymous.log({ target: '2001:db8:1::/48' })).toHaveLength(2);
  });

  test('a block is changed only on request, and a partial one covers only what it names', async () => {
    const input = { wiki: 'enwiki', target: user, partial: { namespaces: [10], pages: [{ title: 'The_Sun' }] } };
    await sysop.change('block', { wiki: 'enwiki', target: user });
    expect(await refusals(sysop, 'block', input)).toEqual(['ALREADY_BLOCKED']);
    await sysop.change('block', { ...input, replace: true });
    expect([
      await edit({ user, page: { title: 'The Sun' } }),
      await edit({ user, page: { namespace: 10 } }),
      await edit({ user }),
    ]).toEqual(['BLOCKED', 'BLOCKED', true]);
    expect((await anonymous.account('enwiki', user, 'blocks { by partial { pages } }')).blocks).toEqual([
      { by: 'Sample Sysop', partial: { pages: ['0:The Sun'] } },
    ]);
  });

  test.each([
    [{ target: '10.0.0.0/8' }, 'INVALID_INPUT'],
    [{ target: 'Nobody' }, 'UNKNOWN_USER'],
    [{ target: user, expiry: 'yesterday' }, 'INVALID_EXPIRY'],
    [{ target: user, partial: {} }, 'INVALID_INPUT'],
    [{ target: user, reason: 'x'.repeat(501) }, 'INVALID_INPUT'],
  ])('the block %j is refused as %s', async (input, code) => {
    expect(await refusals(sysop, 'block', { wiki: 'enwiki', ...input })).toEqual([code]);
  });

  test('a blocked administrator may block only their blocker, and not unblock themselves', async () => {
    await bureaucrat.change('block', { wiki: 'enwiki', target: 'Sample Sysop' });
    expect(await refusals(sysop, 'block', { wiki: 'enwiki', target: user })).toEqual(['BLOCKED']);
    expect(await refusals(sysop, 'unblock', { wiki: 'enwiki', target: 'Sample Sysop' })).toEqual(['BLOCKED']);
    expect(await refusals(sysop, 'block', { wiki: 'enwiki', target: 'Sample Bureaucrat' })).toEqual([]);
  });

  test('an autoblock stops the address, is shown to nobody, and goes with its block', async () => {
    const report = { wiki: 'enwiki', user: 'Blocked Rollbacker', ip: '192.0.2.9' };
    expect(await refusals(operator, 'autoblock', { ...report, user })).toEqual(['NOT_BLOCKED']);
    await operator.change('autoblock', report);
    expect([await edit({ user, ip: report.ip }), await edit({ user: 'Sample Bot', ip: report.ip })]).toEqual([
      'ADDRESS_BLOCKED',
      true,
    ]);
    expect(
      JSON.stringify(
        await operator.ask('{ log { nodes { target details } } wiki(id: "enwiki") { blocks { nodes { address } } } }'),
      ),
    ).not.toContain(report.ip);
    await sysop.change('unblock', { wiki: 'enwiki', target: report.user });
    expect(await edit({ user, ip: report.ip })).toBe(true);
  });

  test('a locked user can do nothing as themselves from the next request on', async () => {
    await steward.change('lockUser', { user: 'Sample Sysop' });
    expect(await edit({ user: 'Sample Sysop' })).toBe('LOCKED');
    expect(codes((await sysop.grant('enwiki', user, 'rollbacker')).refusals)).toEqual(['LOCKED']);
    expect(await refusals(sysop, 'createAccount', { wiki: 'smallwiki', name: 'Sample Sysop' })).toEqual(['LOCKED']);
  });

  test('a name hidden on one wiki is shown there only to those with hideuser, and can do nothing there', async () => {
    const oversighter = await farm.as('Unattested Oversighter');
    await oversighter.change('hideUser', { wiki: 'enwiki', user: 'Sample Sysop' });
    expect([
      await anonymous.account('enwiki', 'Sample Sysop'),
      await oversighter.account('enwiki', 'Sample Sysop', 'hidden'),
    ]).toEqual([null, { hidden: true }]);
    expect(await anonymous.account('dewiki', 'Sample Sysop', 'hidden')).toEqual({ hidden: false });
    expect(await edit({ user: 'Sample Sysop' })).toBe('UNKNOWN_USER');
    expect((await sysop.grant('enwiki', user, 'rollbacker')).changed).toBe(false);
  });

  test('history, blocks, the log and tokens follow a renamed person', async () => {
    await sysop.grant('enwiki', user, 'rollbacker');
    await steward.change('renameUser', { user: 'Sample Sysop', newName: 'renamed_sysop' });
    expect(await anonymous.user('Sample Sysop', 'name')).toBeNull();
    expect((await anonymous.user('Renamed sysop', 'tenures { group }')).tenures.map(({ group }) => group)).toEqual([
      'rollbacker',
      'sysop',
      'editor',
    ]);
    expect(await anonymous.log({ performer: 'Renamed sysop' })).toMatchObject([
      { performer: 'Renamed sysop', target: user },
    ]);
    expect(
      names((await anonymous.wiki('enwiki', 'accounts(group: "sysop", prefix: "ren") { nodes { name } }')).accounts),
    ).toEqual(['Renamed sysop']);
    expect((await sysop.ask('{ viewer { name } }')).viewer.name).toBe('Renamed sysop');
    expect(await refusals(steward, 'renameUser', { user, newName: 'Sample Bot' })).toEqual(['NAME_TAKEN']);
  });

  test('the name of a wiki set must be valid Unicode', async () => {
    expect(await refusals(steward, 'defineWikiSet', { name: '\ud800', type: 'OPT_IN', wikis: [] })).toEqual([
      'INVALID_INPUT',
    ]);
  });

  test('a new name must be valid and free, and anyone may make their own account on another wiki', async () => {
    for (const [name, code] of [
      ['sample_Bot', 'NAME_TAKEN'],
      ['a@b', 'INVALID_NAME'],
      ['~2026-1', 'INVALID_NAME'],
      ['192.0.2.1', 'INVALID_NAME'],
    ]) {
      expect(await refusals(editor, 'createUser', { name })).toEqual([code]);
    }
    expect(await refusals(editor, 'createAccount', { wiki: 'smallwiki', name: user })).toEqual([]);
    expect(await refusals(editor, 'createAccount', { wiki: 'oldwiki', name: user })).toEqual(['MISSING_RIGHT']);
    expect(await refusals(editor, 'createAccount', { wiki: 'smallwiki', name: 'Sample Bot' })).toEqual([
      'NOT_PERMITTED',
    ]);
    await (await farm.as('Board Secretary@boardwiki')).change('createAccount', { wiki: 'boardwiki', name: user });
    expect(await operator.account('boardwiki', user, 'user { name }')).toEqual({ user: null });
  });

  test('no change strands the members of a deleted group', async () => {
    expect(await refusals(steward, 'deleteGlobalGroup', { name: 'global-rollbacker' })).toEqual(['GROUP_HAS_MEMBERS']);
    expect(
      await refusals(operator, 'definePolicy', { name: 'dewiki', document: { extends: 'wikimedia-2016' } }),
    ).toEqual(['GROUP_HAS_MEMBERS']);
    expect(await refusals(operator, 'defineWiki', { id: 'dewiki', policy: 'mediawiki' })).toEqual([
      'GROUP_HAS_MEMBERS',
    ]);
    await expect(farm.load({ wikis: [{ id: 'dewiki', policy: 'mediawiki' }] })).rejects.toThrow(
      'The group editor on dewiki still has members',
    );
    expect(await refusals(steward, 'deleteWikiSet', { name: 'Small wikis' })).toEqual(['INVALID_INPUT']);
  });

  test('no change removes the last group that can manage global groups', async () => {
    expect(await refusals(steward, 'defineGlobalGroup', { name: 'steward', rights: [] })).toEqual([
      'LAST_MANAGING_GROUP',
    ]);
    expect(await refusals(operator, 'defineGlobalGroup', { name: 'steward', wikiSet: 'Small wikis' })).toEqual([
      'LAST_MANAGING_GROUP',
    ]);
    await steward.change('defineGlobalGroup', { name: 'heirs', rights: ['globalgrouppermissions'] });
    expect(await refusals(steward, 'defineGlobalGroup', { name: 'steward', rights: [] })).toEqual([
      'LAST_MANAGING_GROUP',
    ]);
    await farm.load({ users: [person('Heir', { metawiki: [] }, { globalGroups: [{ group: 'heirs' }] })] });
    expect(await refusals(steward, 'defineGlobalGroup', { name: 'steward', rights: [] })).toEqual([]);
  });

  test('a policy that is changed decides the next check, and a bad one is refused with its place', async () => {
    const document = {
      ...(await operator.ask('{ policy(name: "closed") }')).policy,
      groups: { '*': { rights: ['read', 'edit'] } },
    };
    await operator.change('definePolicy', { name: 'closed', document });
    expect(await edit({ wiki: 'oldwiki' })).toBe(true);
    const {
      refusals: [refusal],
    } = await operator.change('definePolicy', { name: 'closed', document: { groups: { a: { add: ['b'] } } } });
    expect(refusal.message).toBe('policies.closed.groups.a.add.0: unknown group "b"');
    expect(await refusals(steward, 'definePolicy', { name: 'closed', document })).toEqual(['OPERATOR_ONLY']);
  });

  test("a wiki's report is all or nothing, and its token reaches no other wiki", async () => {
    const reporter = await farm.as('operator', { wikis: ['enwiki'] });
    const events = [
      { user: '~2026-7', kind: 'REGISTRATION' },
      { user: '~2026-7', kind: 'EDIT' },
    ];
    expect(
      await refusals(reporter, 'reportActivity', {
        wiki: 'enwiki',
        events: [...events, { user: 'Nobody', kind: 'EDIT' }],
      }),
    ).toEqual(['UNKNOWN_USER']);
    expect(await anonymous.account('enwiki', '~2026-7')).toBeNull();
    await reporter.change('reportActivity', { wiki: 'enwiki', events });
    expect(await anonymous.account('enwiki', '~2026-7', 'editCount effectiveGroups')).toEqual({
      editCount: 1,
      effectiveGroups: ['*', 'temp'],
    });
    expect(await refusals(reporter, 'reportActivity', { wiki: 'dewiki', events })).toEqual(['UNKNOWN_WIKI']);
    expect(await refusals(reporter, 'defineWiki', { id: 'enwiki', closed: true })).toEqual(['TOKEN_TOO_NARROW']);
  });
});
