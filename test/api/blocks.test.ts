import { codes, names } from '../support/api';
import { startSampleFarm } from '../support/farm';
import { onEachDatabase } from '../support/services';

onEachDatabase('global blocks and several blocks on managed wikis', (database) => {
  let farm, steward, sysop, anonymous;
  beforeEach(async () => ({ steward, sysop, anonymous } = farm = await startSampleFarm({ database })));
  afterEach(() => farm.stop());

  const user = 'Sample Editor';
  const outcome = async (input) => {
    const { allowed, reasons } = await anonymous.check({ wiki: 'enwiki', action: 'EDIT', ...input });
    return allowed || codes(reasons).join();
  };
  const refusals = async (who, field, input) => codes((await who.change(field, input)).refusals);
  const listed = async () =>
    (await anonymous.ask('{ globalBlocks { nodes { user address exemptWikis } } }')).globalBlocks.nodes;

  test('a global block counts on every public wiki until it is lifted, except where it is turned off', async () => {
    expect(await refusals(sysop, 'globalBlock', { target: user })).toEqual(['NOT_PERMITTED']);
    expect([
      (await steward.change('globalBlock', { target: user, dryRun: true })).wouldChange,
      await outcome({ user }),
    ]).toEqual([true, true]);
    await steward.change('globalBlock', { target: user, expiry: '1 week' });
    expect([
      await outcome({ user }),
      await outcome({ user, wiki: 'smallwiki' }),
      await outcome({ user, action: 'READ' }),
    ]).toEqual(['GLOBALLY_BLOCKED', 'GLOBALLY_BLOCKED', true]);
    expect(await refusals(steward, 'globalBlock', { target: user })).toEqual(['ALREADY_BLOCKED']);

    expect(await refusals(steward, 'setGlobalBlockExemption', { wiki: 'enwiki', target: user })).toEqual([]);
    await steward.change('globalBlock', { target: user, replace: true, expiry: null });
    expect([await outcome({ user }), await outcome({ user, wiki: 'smallwiki' })]).toEqual([true, 'GLOBALLY_BLOCKED']);
    expect(await listed()).toEqual([{ user, address: null, exemptWikis: ['enwiki'] }]);

    await steward.change('globalUnblock', { target: user });
    expect([await outcome({ user, wiki: 'smallwiki' }), await listed()]).toEqual([true, []]);
    expect((await anonymous.log({ target: user })).slice(0, 4).map(({ kind }) => kind)).toEqual([
      'GLOBAL_UNBLOCK',
      'GLOBAL_BLOCK',
      'GLOBAL_BLOCK_EXEMPTION',
      'GLOBAL_BLOCK',
    ]);
  });

  test('a globally blocked sysop is on the review list, and can block nobody', async () => {
    await steward.change('globalBlock', { target: 'Sample Sysop' });
    expect(
      names((await anonymous.ask('{ review { blockedOrLocked { nodes { name } } } }')).review.blockedOrLocked),
    ).toContain('Sample Sysop');
    expect(await refusals(sysop, 'block', { wiki: 'enwiki', target: user })).not.toEqual([]);
  });

  test('a farm file has global blocks and blocks on actions, and importing it again changes nothing', async () => {
    const file = {
      globalBlocks: [{ ip: '203.0.113.0/24', anonOnly: true, exemptWikis: ['smallwiki'] }],
      blocks: [{ wiki: 'enwiki', user, partial: { actions: ['move'] } }],
    };
    await farm.load(file);
    const { revision } = await farm.gateway.head();
    await farm.load(file);
    const ip = '203.0.113.5';
    expect([
      await outcome({ ip }),
      await outcome({ ip, wiki: 'smallwiki' }),
      await outcome({ ip, user }),
      await outcome({ user, action: 'MOVE' }),
    ]).toEqual(['GLOBALLY_BLOCKED', true, true, 'BLOCKED']);
    expect((await farm.gateway.head()).revision).toBe(revision);
  });

  test('a target can have several blocks, and each counts', async () => {
    const block = (more) => refusals(sysop, 'block', { wiki: 'enwiki', target: user, ...more });
    await block({ partial: { actions: ['move'] } });
    const second = { partial: { namespaces: [1] } };
    expect([await block(second), await block({ ...second, additional: true })]).toEqual([['ALREADY_BLOCKED'], []]);
    const answers = () =>
      Promise.all(
        [{ action: 'MOVE' }, { title: 'talk:Page' }, { title: 'Page' }].map((input) => outcome({ user, ...input })),
      );
    expect(await answers()).toEqual(['BLOCKED', 'BLOCKED', true]);
    await sysop.change('unblock', { wiki: 'enwiki', target: user });
    expect(await answers()).toEqual([true, true, true]);
  });

  test('a title on a managed wiki says that its page is not known', async () => {
    expect(codes((await anonymous.check({ wiki: 'enwiki', action: 'EDIT', title: 'Main Page' })).caveats)).toEqual([
      'NOT_KNOWN',
    ]);
    expect(await outcome({ title: 'mediawiki:Sidebar' })).toBe('NAMESPACE_PROTECTED');
  });
});
