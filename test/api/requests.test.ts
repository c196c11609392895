import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import { exportFarm, restoreFarm } from '../../src/files/export';
import { Store } from '../../src/store/store';
import { codes, groupsOf } from '../support/api';
import { movableClock } from '../support/clock';
import { inDays, startFarm, startSampleFarm } from '../support/farm';
import { emptyDatabase, eventually, onEachDatabase, scratchFolder } from '../support/services';
const ROLLBACK = '1';
const ADMINSHIP = '2';
const FOR_STEWARDS = '3';
const refusals = (outcome) => codes(outcome.refusals);
const COUNTS = 'supportCount opposeCount';

onEachDatabase('requests for permissions', (database) => {
  const advance = movableClock();
  let farm, editor, sysop, bureaucrat, steward, anonymous;
  beforeEach(async () => {
    farm = await startSampleFarm({ database });
    ({ editor, sysop, bureaucrat, steward, anonymous } = farm);
  });
  afterEach(() => farm.stop());

  const ask = (who, group, more = {}) => who.change('requestGroups', { wiki: 'enwiki', add: [{ group }], ...more });
  const made = async (...given) => (await ask(...given)).request.id;
  const approve = (who, id, more = {}) => who.change('approveRequest', { id, ...more });
  const held = async (wiki, name) => groupsOf(await anonymous.account(wiki, name));

  test('a request grants nothing until one administrator approves it, and then links the log entry', async () => {
    const { request } = await ask(editor, 'rollbacker', { user: 'sample_Editor', reason: 'To undo vandalism' });
    expect([request.state, await held('enwiki', 'Sample Editor')]).toEqual(['OPEN', ['extendedconfirmed']]);
    expect(await approve(sysop, request.id, { dryRun: true })).toMatchObject({
      changed: false,
      wouldChange: true,
      request: { state: 'OPEN' },
    });
    const approval = await approve(sysop, request.id, { reason: 'Good record' });
    expect(approval).toMatchObject({ changed: true, authority: 'LOCAL', request: { state: 'APPROVED' } });
    expect(groupsOf(approval)).toEqual(['extendedconfirmed', 'rollbacker']);
    expect(
      await anonymous.request(
        request.id,
        'reason closing { text author { name } } logEntry { id kind performer reason added { group } }',
      ),
    ).toEqual({
      reason: 'To undo vandalism',
      closing: { text: 'Good record', author: { name: 'Sample Sysop' } },
      logEntry: {
        id: approval.logEntry.id,
        kind: 'GROUPS',
        performer: 'Sample Sysop',
        reason: 'Good record',
        added: [{ group: 'rollbacker' }],
      },
    });
  });

  test("the sample's adminship counts each person once, and a bureaucrat judges", async () => {
    expect(await anonymous.request(ADMINSHIP, `${COUNTS} comments { totalCount }`)).toEqual({
      supportCount: 3,
      opposeCount: 1,
      comments: { totalCount: 6 },
    });
    const say = (stance, text = '') => editor.change('commentOnRequest', { id: ADMINSHIP, stance, text });
    await say('SUPPORT');
    expect(await say('SUPPORT')).toMatchObject({ changed: false, warnings: [{ code: 'ALREADY_SO' }] });
    await say('SUPPORT', 'Still');
    expect(await anonymous.request(ADMINSHIP, COUNTS)).toEqual({ supportCount: 4, opposeCount: 1 });
    await say('OPPOSE');
    await (
      await farm.as('Sample Editor@enwiki')
    ).change('commentOnRequest', { id: ADMINSHIP, stance: 'OPPOSE', text: 'Again' });
    expect(await editor.request(ADMINSHIP, `${COUNTS} caller { stance }`)).toEqual({
      supportCount: 3,
      opposeCount: 2,
      caller: { stance: 'OPPOSE' },
    });
    const candidate = await farm.as('Admin Candidate');
    expect(refusals(await candidate.change('commentOnRequest', { id: ADMINSHIP, stance: 'SUPPORT' }))).toEqual([
      'OWN_REQUEST',
    ]);
    expect(refusals(await approve(await farm.as('Sample Checkuser'), ADMINSHIP))).toEqual(['NOT_PERMITTED']);
    expect((await approve(bureaucrat, ADMINSHIP)).changed).toBe(true);
    expect(await held('enwiki', 'Admin Candidate')).toEqual(['sysop']);
    expect(refusals(await say('SUPPORT'))).toEqual(['REQUEST_NOT_OPEN']);
  });

  test('a nomination waits for its nominee, and its seven days count from then', async () => {
    const id = await made(sysop, 'sysop', { user: 'Sample Editor' });
    expect(await anonymous.request(id, 'state approvableFrom')).toEqual({ state: 'NOMINATED', approvableFrom: null });
    advance(8 * 86_400);
    expect(refusals(await approve(bureaucrat, id))).toEqual(['REQUEST_NOT_OPEN']);
    expect(refusals(await bureaucrat.change('commentOnRequest', { id, stance: 'SUPPORT' }))).toEqual([
      'REQUEST_NOT_OPEN',
    ]);
    expect(refusals(await sysop.change('acceptRequest', { id }))).toEqual(['NOT_PERMITTED']);
    expect((await editor.change('acceptRequest', { id })).request.state).toBe('OPEN');
    advance(7 * 86_400 - 60);
    expect(refusals(await approve(bureaucrat, id))).toEqual(['DISCUSSION_NOT_OVER']);
    advance(60);
    expect((await approve(bureaucrat, id)).changed).toBe(true);
  });

  test('discussion time binds neither a direct change nor a resignation', async () => {
    expect((await bureaucrat.grant('enwiki', 'Sample Editor', 'sysop')).changed).toBe(true);
    const { request } = await editor.change('requestGroups', { wiki: 'enwiki', remove: ['sysop'] });
    expect((await approve(bureaucrat, request.id)).changed).toBe(true);
  });

  test('nobody decides their own request or nomination, under any token', async () => {
    const own = await made(sysop, 'filemover');
    const nomination = await made(sysop, 'filemover', { user: 'Sample Editor' });
    await editor.change('acceptRequest', { id: nomination });
    for (const who of [sysop, await farm.as('Sample Sysop@enwiki')])
      for (const id of [own, nomination])
        for (const field of ['approveRequest', 'declineRequest'])
          expect(refusals(await who.change(field, { id }))).toEqual(['OWN_REQUEST']);
    expect(await sysop.requests({ decidable: true })).toEqual([1]);
  });

  test('authority and requirements are judged at the moment of approval', async () => {
    await bureaucrat.revoke('enwiki', 'Sample Sysop', 'sysop');
    expect(refusals(await approve(sysop, ROLLBACK))).toEqual(['NOT_PERMITTED']);
    const { request, warnings } = await ask(editor, 'checkuser', { wiki: 'dewiki' });
    const standing = (who) => who.request(request.id, 'requirements { group met missing }');
    expect(codes(warnings)).toEqual(['REQUIREMENT_NOT_MET']);
    expect((await standing(editor)).requirements).toEqual([
      { group: 'checkuser', met: false, missing: ['attested adult', 'attested confidentiality-agreement'] },
    ]);
    expect(refusals(await approve(steward, request.id))).toEqual(['REQUIREMENT_NOT_MET']);
    const unknown = { requirements: [{ group: 'checkuser', met: null, missing: [] }] };
    expect(await standing(anonymous)).toEqual(unknown);
    await farm.load({ users: [{ name: 'Sample Editor', attestations: ['adult', 'confidentiality-agreement'] }] });
    expect([await standing(anonymous), (await standing(steward)).requirements[0].met]).toEqual([unknown, true]);
    expect(await approve(steward, request.id)).toMatchObject({ changed: true, authority: 'INTERWIKI' });
  });

  test('a request that is already met still takes authority to close', async () => {
    await sysop.grant('enwiki', 'Keen Patroller', 'rollbacker');
    expect(refusals(await approve(editor, ROLLBACK))).toEqual(['NOT_PERMITTED']);
    expect(await approve(sysop, ROLLBACK)).toMatchObject({
      request: { state: 'APPROVED' },
      logEntry: null,
      warnings: [{ code: 'ALREADY_SO' }],
    });
  });

  test('an approval warns before it shortens what was given while the request waited', async () => {
    const { request } = await editor.change('requestGroups', {
      wiki: 'enwiki',
      add: [{ group: 'reviewer', expiry: '1 week' }],
    });
    expect((await approve(sysop, request.id, { dryRun: true })).warnings).toEqual([]);
    await sysop.grant('enwiki', 'Sample Editor', 'reviewer');
    expect((await approve(sysop, request.id, { dryRun: true })).warnings).toMatchObject([
      { code: 'SHORTENS_MEMBERSHIP', message: 'reviewer is held with no known expiry, and this ends it sooner.' },
    ]);
  });

  test('a duration counts from the approval, whatever was given meanwhile', async () => {
    const { request } = await editor.change('requestGroups', {
      wiki: 'enwiki',
      add: [{ group: 'reviewer', expiry: '30 days' }],
    });
    advance(28 * 86_400);
    await sysop.grant('enwiki', 'Sample Editor', 'reviewer', '3 days');
    const earliest = inDays(30);
    const { expiresAt } = (await approve(sysop, request.id)).memberships.find(({ group }) => group === 'reviewer');
    expect([earliest <= expiresAt, expiresAt <= inDays(30)]).toEqual([true, true]);
  });

  test('a request for a date that has passed says to decline it', async () => {
    const { request } = await editor.change('requestGroups', {
      wiki: 'enwiki',
      add: [{ group: 'reviewer', expiry: inDays(1) }],
    });
    advance(2 * 86_400);
    for (const expiry of [null, '1 day'])
      expect((await approve(sysop, request.id, { expiry })).refusals).toMatchObject([
        { code: 'INVALID_EXPIRY', message: expect.stringContaining('Decline the request') },
      ]);
    expect((await sysop.change('declineRequest', { id: request.id })).changed).toBe(true);
  });

  test("a steward's token for one wiki declines there, as it approves", async () => {
    const limited = await farm.as('Sample Steward', { wikis: ['smallwiki'] });
    expect((await approve(limited, FOR_STEWARDS, { dryRun: true })).wouldChange).toBe(true);
    expect((await limited.change('declineRequest', { id: FOR_STEWARDS, reason: 'No' })).refusals).toEqual([]);
    expect(await anonymous.request(FOR_STEWARDS, 'closing { author { name } }')).toEqual({
      closing: { author: { name: 'Sample Steward' } },
    });
  });

  test("a request's number is not taken for a comment's", async () =>
    expect(refusals(await sysop.change('hideRequestComment', { id: ADMINSHIP }))).toEqual(['INVALID_INPUT']));

  test('the approver may shorten the expiry, and not lengthen it', async () => {
    expect(refusals(await approve(steward, FOR_STEWARDS, { expiry: '2 years' }))).toEqual(['INVALID_EXPIRY']);
    expect(refusals(await approve(steward, FOR_STEWARDS, { expiry: 'infinite' }))).toEqual(['INVALID_EXPIRY']);
    const expiry = inDays(90);
    expect(await approve(steward, FOR_STEWARDS, { expiry })).toMatchObject({
      authority: 'INTERWIKI',
      memberships: [{ group: 'sysop', expiresAt: expiry }],
    });
  });

  test('approvals at once, on two gateways, make one change', async () => {
    const other = await startFarm({ url: farm.databaseUrl });
    const approvers = [sysop, bureaucrat, await other.as('Sample Checkuser'), await other.as('Sample Administrator 1')];
    const outcomes = await Promise.all(
      approvers.map((who, index) => approve(who, ROLLBACK, { expiry: `${index + 1} weeks` })),
    );
    expect(outcomes.flatMap(refusals)).toEqual(Array(3).fill('REQUEST_NOT_OPEN'));
    expect(await anonymous.log({ target: 'Keen Patroller', kinds: ['GROUPS'] })).toHaveLength(1);
    await other.stop();
  });

  test('a global request goes to stewards, under its own discussion time', async () => {
    await steward.change('defineGlobalGroup', { name: 'global-rollbacker', discussionSeconds: 3600 });
    const id = await made(editor, 'global-rollbacker', { wiki: null });
    expect([
      await steward.requests({ decidable: true, global: true }),
      await bureaucrat.requests({ decidable: true, global: true }),
    ]).toEqual([[4], []]);
    expect(refusals(await approve(steward, id))).toEqual(['DISCUSSION_NOT_OVER']);
    advance(3600);
    expect(refusals(await approve(bureaucrat, id))).toEqual(['NOT_PERMITTED']);
    expect(await approve(steward, id)).toMatchObject({
      authority: 'GLOBAL',
      logEntry: { kind: 'GLOBAL_GROUPS', reason: 'Request 4' },
    });
  });

  test('each queue holds what its owner can decide; a steward gets what nobody local can', async () => {
    const queues = () =>
      Promise.all([anonymous, editor, sysop, bureaucrat, steward].map((who) => who.requests({ decidable: true })));
    expect(await queues()).toEqual([[], [], [1], [1, 2], [3]]);
    const local = await farm.as('Beispiel Bürokratin');
    await ask(editor, 'bot', { wiki: 'dewiki' });
    await ask(local, 'bot', { wiki: 'dewiki' });
    expect([await local.requests({ decidable: true }), await steward.requests({ decidable: true })]).toEqual([
      [4],
      [3, 5],
    ]);
    await steward.change('lockUser', { user: 'Beispiel Bürokratin' });
    expect([await local.requests({ decidable: true }), await anonymous.requests({ unattended: true })]).toEqual([
      [],
      [3, 4, 5],
    ]);
  });

  test('a request to shorten a membership goes to those who may remove it', async () => {
    await (
      await farm.as('Retiring Bureaucrat')
    ).change('requestGroups', { wiki: 'enwiki', add: [{ group: 'bureaucrat', expiry: '1 month' }] });
    expect([await bureaucrat.requests({ decidable: true }), await steward.requests({ decidable: true })]).toEqual([
      [1, 2],
      [3, 4],
    ]);
  });

  test('a steward who is blocked on a wiki declines there, but writes no reason', async () => {
    await sysop.change('block', { wiki: 'enwiki', target: 'Sample Steward' });
    expect(refusals(await steward.change('declineRequest', { id: ADMINSHIP, reason: 'A text' }))).toEqual(['BLOCKED']);
    expect((await steward.change('declineRequest', { id: ADMINSHIP })).changed).toBe(true);
  });

  test("a hidden global comment is not for an operator's token of one wiki", async () => {
    const id = await made(editor, 'global-rollbacker', { wiki: null, reason: 'Rude' });
    await steward.change('hideRequestComment', (await anonymous.request(id, 'statement { id }')).statement);
    const readers = [farm.operator, await farm.as('operator', { wikis: ['smallwiki'] })];
    expect(await Promise.all(readers.map((who) => who.request(id, 'reason')))).toEqual([
      { reason: 'Rude' },
      { reason: null },
    ]);
  });

  test('a steward whose authority comes from a global group is not taken for a local', async () => {
    await steward.change('defineGlobalGroup', { name: 'all-powerful', rights: ['userrights'] });
    await steward.change('changeGlobalGroups', { user: 'Sample Steward', add: [{ group: 'all-powerful' }] });
    expect(await steward.requests({ decidable: true })).toEqual([3]);
    expect(await steward.request(ROLLBACK, 'caller { authority }')).toEqual({ caller: { authority: 'LOCAL' } });
  });

  test('lists go by wiki, group, person and state, and page', async () => {
    await sysop.change('declineRequest', { id: ROLLBACK, reason: 'Not yet' });
    const filters = [
      { wiki: 'enwiki' },
      { group: 'sysop' },
      { user: 'keen_Patroller' },
      { requester: 'Sample Sysop' },
      { states: ['DECLINED'] },
      { global: true },
    ];
    expect(await Promise.all(filters.map((filter) => anonymous.requests(filter)))).toEqual([
      [1, 2],
      [2, 3],
      [1, 3],
      [2],
      [1],
      [],
    ]);
    const page = async (after) =>
      (
        await anonymous.ask(
          'query ($after: String) { requests(first: 2, after: $after) { nodes { number } pageInfo { hasNextPage endCursor } } }',
          { after },
        )
      ).requests;
    const first = await page(null);
    expect([first, await page(first.pageInfo.endCursor)]).toMatchObject([
      { nodes: [{ number: 3 }, { number: 2 }], pageInfo: { hasNextPage: true } },
      { nodes: [{ number: 1 }], pageInfo: { hasNextPage: false } },
    ]);
  });

  test('those with the authority decline, and the parties withdraw', async () => {
    const close = (who, field, id) =>
      who.change(field, { id }).then((outcome) => outcome.refusals[0]?.code ?? outcome.request.state);
    expect(await close(editor, 'declineRequest', ROLLBACK)).toBe('NOT_PERMITTED');
    expect(await close(bureaucrat, 'withdrawRequest', ROLLBACK)).toBe('NOT_PERMITTED');
    expect(await close(await farm.as('Keen Patroller'), 'withdrawRequest', ROLLBACK)).toBe('WITHDRAWN');
    expect(await close(sysop, 'approveRequest', ROLLBACK)).toBe('REQUEST_NOT_OPEN');
    expect(await close(await farm.as('Admin Candidate'), 'withdrawRequest', ADMINSHIP)).toBe('WITHDRAWN');
    expect(await close(farm.operator, 'approveRequest', FOR_STEWARDS)).toBe('NO_PERFORMER');
    expect(await close(farm.operator, 'declineRequest', FOR_STEWARDS)).toBe('DECLINED');
  });

  test('a request that could never be met is refused with its cause', async () => {
    const causes = [
      [{ add: [] }, 'INVALID_INPUT'],
      [{ add: [{ group: 'rolbacker' }] }, 'UNKNOWN_GROUP'],
      [{ add: [{ group: 'autoconfirmed' }] }, 'IMPLICIT_GROUP'],
      [{ add: [{ group: 'bot', expiry: 'soon' }] }, 'INVALID_EXPIRY'],
      [{ add: [{ group: 'extendedconfirmed' }] }, 'ALREADY_SO'],
      [{ remove: ['sysop'] }, 'NOT_A_MEMBER'],
      [{ user: 'Nobody' }, 'UNKNOWN_USER'],
      [{ user: 'Keen Patroller' }, 'ALREADY_REQUESTED'],
      [{ wiki: '' }, 'UNKNOWN_WIKI'],
      [{ reason: 'x'.repeat(2001) }, 'INVALID_INPUT'],
    ];
    for (const [input, code] of causes)
      expect([input, refusals(await ask(editor, 'rollbacker', input))]).toEqual([input, [code]]);
    expect(await ask(editor, 'rollbacker', { dryRun: true })).toMatchObject({ wouldChange: true, request: null });
    expect(await anonymous.requests()).toEqual([1, 2, 3]);
  });

  test("open requests are limited, and nominations do not use up their nominee's", async () => {
    const groups = (await anonymous.wiki('enwiki', 'groups { name implicit }')).groups
      .filter(({ name, implicit }) => !implicit && name !== 'extendedconfirmed')
      .map(({ name }) => name);
    for (const group of groups.slice(0, 10)) await made(bureaucrat, group, { user: 'Sample Editor' });
    expect(refusals(await ask(bureaucrat, groups[10], { user: 'Sample Bot' }))).toEqual(['TOO_MANY']);
    expect(refusals(await ask(sysop, groups[10], { user: 'Sample Editor' }))).toEqual(['TOO_MANY']);
    for (const group of groups.slice(0, 10)) await made(editor, group);
    expect(refusals(await ask(editor, groups[10]))).toEqual(['TOO_MANY']);
    await steward.change('hideUser', { user: 'Sample Editor' });
    expect((await ask(bureaucrat, groups[10], { user: 'Sample Bot' })).changed).toBe(true);
  });

  test('blocked and locked people cannot post, but someone blocked may withdraw', async () => {
    const id = await made(editor, 'rollbacker');
    const posts = async (who) =>
      [await ask(who, 'filemover'), await who.change('commentOnRequest', { id: ADMINSHIP, text: 'Hello' })].flatMap(
        refusals,
      );
    expect(await posts(await farm.as('Compromised Sysop'))).toEqual(['LOCKED', 'LOCKED']);
    await steward.change('globalBlock', { target: 'Sample Bot' });
    expect(await posts(await farm.as('Sample Bot'))).toEqual(['GLOBALLY_BLOCKED', 'GLOBALLY_BLOCKED']);
    await sysop.change('block', { wiki: 'enwiki', target: 'Sample Editor' });
    expect(await posts(editor)).toEqual(['BLOCKED', 'BLOCKED']);
    expect(refusals(await editor.change('withdrawRequest', { id, reason: 'A last word' }))).toEqual(['BLOCKED']);
    expect((await editor.change('withdrawRequest', { id })).changed).toBe(true);
  });

  test('those who may hide log entries hide a comment, or a statement', async () => {
    const { comment } = await editor.change('commentOnRequest', { id: ROLLBACK, text: 'Rude', stance: 'OPPOSE' });
    const { statement } = await anonymous.request(ROLLBACK, 'statement { id }');
    expect(refusals(await editor.change('hideRequestComment', comment))).toEqual(['NOT_PERMITTED']);
    for (const each of [comment, statement])
      expect((await sysop.change('hideRequestComment', each)).changed).toBe(true);
    const seen = (who) => who.request(ROLLBACK, 'reason opposeCount comments { nodes { hidden text } }');
    expect(await seen(editor)).toEqual({
      reason: null,
      opposeCount: 1,
      comments: { nodes: [{ hidden: true, text: null }] },
    });
    expect((await seen(sysop)).comments.nodes).toEqual([{ hidden: true, text: 'Rude' }]);
    expect(JSON.stringify(await editor.log({}, 'reason details'))).not.toContain('Rude');
    await sysop.change('hideRequestComment', { ...comment, hidden: false });
    expect((await seen(editor)).comments.nodes).toEqual([{ hidden: false, text: 'Rude' }]);
  });

  test('a request follows a rename, and forgets a hidden name', async () => {
    await steward.change('renameUser', { user: 'Admin Candidate', newName: 'New Name' });
    await steward.change('hideUser', { user: 'Sample Sysop' });
    expect(
      await anonymous.request(
        ADMINSHIP,
        'target { name } requester { name } comments(first: 1) { nodes { author { name } } }',
      ),
    ).toEqual({
      target: { name: 'New Name' },
      requester: null,
      comments: { nodes: [{ author: null }] },
    });
    expect([
      await anonymous.requests({ requester: 'Sample Sysop' }),
      await steward.requests({ requester: 'Sample Sysop' }),
    ]).toEqual([[], [2]]);
    await steward.change('hideUser', { user: 'Keen Patroller' });
    expect([await anonymous.requests(), await anonymous.request(ROLLBACK)]).toEqual([[2], null]);
    expect((await approve(bureaucrat, ADMINSHIP)).changed).toBe(true);
    expect(await held('enwiki', 'New Name')).toEqual(['sysop']);
  });

  test("a private wiki's requests stay on it, and so do its people", async () => {
    const [member, secretary] = [await farm.as('Board Member@boardwiki'), await farm.as('Board Secretary@boardwiki')];
    const id = await made(member, 'sysop', { wiki: 'boardwiki' });
    expect([await steward.requests(), await secretary.requests({ decidable: true })]).toEqual([[1, 2, 3], [4]]);
    for (const field of ['approveRequest', 'declineRequest', 'acceptRequest'])
      expect(await steward.change(field, { id })).toEqual(await steward.change(field, { id: '99' }));
    expect(refusals(await member.change('commentOnRequest', { id: ROLLBACK, text: 'Hello' }))).toEqual([
      'NO_ATTACHED_ACCOUNT',
    ]);
    expect((await approve(secretary, id)).changed).toBe(true);
  });

  test('events reach subscriptions', async () => {
    const { logCursor: after } = await anonymous.ask('{ logCursor }');
    const { events } = anonymous.subscribe(
      'subscription ($after: String) { logEvents(after: $after) { kind performer typedDetails { ... on RequestDetails { event request { number } comment { text } } } } }',
      { after },
    );
    const id = await made(editor, 'rollbacker');
    await bureaucrat.change('commentOnRequest', { id, text: 'Why?' });
    await approve(sysop, id);
    await eventually(() =>
      expect(events).toMatchObject([
        { kind: 'REQUEST', performer: 'Sample Editor', typedDetails: { event: 'MADE', request: { number: 4 } } },
        { kind: 'REQUEST_COMMENT', typedDetails: { event: 'COMMENTED', comment: { text: 'Why?' } } },
        { kind: 'GROUPS', performer: 'Sample Sysop' },
        { kind: 'REQUEST', typedDetails: { event: 'APPROVED' } },
      ]),
    );
  });

  test('an export holds them whole', async () => {
    await approve(sysop, ROLLBACK);
    const path = join(scratchFolder(), 'farm.jsonl');
    await exportFarm(farm.gateway.store, (text) => appendFile(path, text));
    const url = await emptyDatabase();
    const store = await Store.open(url);
    await restoreFarm(store, { path }).finally(() => store.close());
    const query = `{ requests { nodes { state reason ${COUNTS} logEntry { id } closing { author { name } } comments { nodes { text stance superseded } } } } }`;
    expect(await (await startFarm({ url })).anonymous.ask(query)).toEqual(await anonymous.ask(query));
  });

  test("a file's requests are added once, and its faults are named", async () => {
    const request = { wiki: 'enwiki', user: 'Sample Editor', add: [{ group: 'bot' }], createdAt: inDays(-1) };
    expect((await farm.load({ requests: [request] })).requests).toBe(1);
    await bureaucrat.change('declineRequest', { id: '4' });
    expect((await farm.load({ requests: [request] })).changed).toBe(false);
    const faulty = [{ user: 'Nobody' }, { add: [{ group: 'bott' }] }, { createdAt: inDays(1) }].map((fault) => ({
      ...request,
      ...fault,
    }));
    await expect(farm.load({ requests: faulty })).rejects.toThrow(
      /requests\[0\].*"Nobody"\n.*requests\[1\].*"bott".*\n.*requests\[2\].*dates/,
    );
  });
});
