import { callerAsDecider, isInCallersQueue, isUnattended, wikisOfAuthority } from '../../src/queries/request-authority';
import { findRequest } from '../../src/store/requests/records';
import { accountIn, openGateway } from '../support/gateway';

const groups = {
  bot: {},
  flood: {},
  bureaucrat: { add: ['bot'] },
  bouncer: { remove: ['bot'] },
  owner: { rights: ['userrights'] },
  steward: { rights: ['userrights', 'userrights-interwiki', 'globalgroupmembership'] },
  envoy: { rights: ['userrights-interwiki'], add: ['bot'] },
  registrar: { rights: ['globalgroupmembership'] },
};
const person = (name, groupsByWiki, more = {}) => ({
  name,
  accounts: Object.entries(groupsByWiki).map(([wiki, held]) => accountIn(wiki, held)),
  ...more,
});
const bot = { add: [{ group: 'bot' }] };

// `big` has people who can decide. On `small` one is blocked and one may only remove. On `tiny` only the nominator can.
const REQUESTS = {
  big: { wiki: 'big', user: 'Asker', ...bot },
  small: { wiki: 'small', user: 'Asker', ...bot },
  tiny: { wiki: 'tiny', user: 'Asker', by: 'Nominator', ...bot },
  private: { wiki: 'secret', user: 'Insider', ...bot },
  global: { user: 'Asker', add: [{ group: 'staff' }] },
  shortening: { wiki: 'big', user: 'Robot', add: [{ group: 'bot', expiry: '1 week' }] },
};

let gateway, contextFor;
beforeAll(async () => {
  ({ gateway, contextFor } = await openGateway({
    centralWiki: 'meta',
    policies: { plain: { groups } },
    wikis: [
      ...['meta', 'big', 'small', 'tiny'].map((id) => ({ id, policy: 'plain' })),
      { id: 'secret', policy: 'plain', visibility: 'private' },
    ],
    globalGroups: { staff: { rights: ['userrights'] } },
    users: [
      person('Asker', { meta: [], big: [], small: [], tiny: [] }),
      person('Robot', { big: ['bot'] }),
      person('Insider', { secret: [] }),
      person('Bureaucrat', { meta: [], big: ['bureaucrat'] }),
      person('Bouncer', { big: ['bouncer'], small: ['bouncer'] }),
      person('Owner', { big: ['owner'] }),
      person('Nominator', { tiny: ['bureaucrat'] }),
      person('Blocked', { small: ['bureaucrat'] }),
      { name: 'Hidden', accounts: [accountIn('big', ['bureaucrat'], { hidden: true })] },
      person('Steward', { meta: ['steward'] }),
      person('Local Steward', { big: ['steward'] }),
      person('Envoy', { meta: ['envoy'] }),
      person('Registrar', { meta: ['registrar'] }),
      person('Staff', { big: [], small: [] }, { globalGroups: [{ group: 'staff' }] }),
      person('Staff Bureaucrat', { big: ['bureaucrat'] }, { globalGroups: [{ group: 'staff' }] }),
    ],
    blocks: [{ wiki: 'small', user: 'Blocked' }],
    requests: Object.values(REQUESTS).map((request) => ({ ...request, createdAt: '2016-01-01' })),
  }));
});

const stored = (name) => findRequest(gateway.store.db, Object.keys(REQUESTS).indexOf(name) + 1);

test.each([
  ['Bureaucrat', 'big', 'LOCAL', 'big', [], true],
  ['Owner', 'big', 'LOCAL', 'big', ['userrights'], true],
  ['Staff', 'big', 'LOCAL', 'big', ['userrights'], false],
  ['Staff', 'small', 'LOCAL', 'small', ['userrights'], true],
  ['Staff Bureaucrat', 'big', 'LOCAL', 'big', [], true],
  ['Envoy', 'big', 'INTERWIKI', 'meta', ['userrights-interwiki'], false],
  ['Steward', 'big', 'INTERWIKI', 'meta', ['userrights-interwiki', 'userrights'], false],
  ['Steward', 'small', 'INTERWIKI', 'meta', ['userrights-interwiki', 'userrights'], true],
  ['Registrar', 'global', 'GLOBAL', 'meta', ['globalgroupmembership'], true],
])(
  '%s decides the %s request as %s, on %s with %j (in their queue: %s)',
  async (name, which, authority, wiki, rights, queued) => {
    const context = await contextFor(name);
    const request = await stored(which);
    const { restsOn, ...decider } = await callerAsDecider(context, request);
    expect(decider).toMatchObject({ authority, refusals: [] });
    expect([restsOn.wiki.id, restsOn.rights]).toEqual([wiki, rights]);
    expect(await isInCallersQueue(context, request)).toBe(queued);
  },
);

test.each([
  ['Asker', 'big', 'OWN_REQUEST'],
  ['Nominator', 'tiny', 'OWN_REQUEST'],
  ['Nominator@tiny', 'tiny', 'OWN_REQUEST'],
  ['operator', 'big', 'NO_ATTACHED_ACCOUNT'],
  ['Blocked', 'small', 'BLOCKED'],
  ['Bouncer', 'big', 'NOT_PERMITTED'],
  ['Bureaucrat', 'shortening', 'NOT_PERMITTED'],
  ['Bureaucrat', 'small', 'NO_ATTACHED_ACCOUNT'],
  ['Bureaucrat', 'global', 'NOT_PERMITTED'],
  ['Steward', 'private', 'UNKNOWN_WIKI'],
])('%s may not decide the %s request: %s', async (name, which, code) => {
  const context = await contextFor(name);
  const request = await stored(which);
  expect(await callerAsDecider(context, request)).toMatchObject({ authority: null, refusals: [{ code }] });
  expect(await isInCallersQueue(context, request)).toBe(false);
});

test('a request is judged without its deleted groups and past expiries, and in full even if it is already met', async () => {
  const asking = async (name, change) => {
    const request = { ...(await stored('big')), change: { add: [], remove: [], ...change } };
    const { authority, refusals } = await callerAsDecider(await contextFor(name), request);
    return authority ?? refusals[0].code;
  };
  const outdated = { add: [{ group: 'gone' }, { group: 'bot', expiry: '2001-01-01' }], remove: ['gone too'] };
  expect(await asking('Bureaucrat', outdated)).toBe('LOCAL');
  expect(await asking('Owner', { add: [{ group: 'gone' }] })).toBe('UNKNOWN_GROUP');
  expect(await asking('Bureaucrat', { remove: ['bot'] })).toBe('NOT_PERMITTED');
  expect(await asking('Bouncer', { remove: ['bot'] })).toBe('LOCAL');
});

test('a request can be decided for a user who has no account on the wiki yet', async () => {
  const request = { ...(await stored('global')), wiki: 'big', change: { ...bot, remove: [] } };
  expect(request.target.accountId).toBeNull();
  expect((await callerAsDecider(await contextFor('Bureaucrat'), request)).authority).toBe('LOCAL');
});

test('a local request is unattended if nobody local could decide it, apart from those whom it concerns', async () => {
  const context = await gateway.context(null);
  const unattended = [];
  for (const name of Object.keys(REQUESTS)) if (await isUnattended(context, await stored(name))) unattended.push(name);
  expect(unattended).toEqual(['small', 'tiny']);
});

test.each([
  ['Asker', []],
  ['Hidden', []],
  ['Bureaucrat', ['big']],
  ['Bouncer', ['big', 'small']],
  ['Local Steward', ['big']],
  ['Registrar', ['']],
  ['Steward', undefined],
])('requests for %s to decide are looked for on %j', async (name, wikis) => {
  expect(wikisOfAuthority(await contextFor(name))?.sort()).toEqual(wikis);
});
