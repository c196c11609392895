import { basic, codes } from '../support/api';
import { startConnected } from '../support/connected';

let farm;
beforeEach(async () => (farm = await startConnected()));
afterEach(() => farm.stop());

const withCredential = async (name, limits) =>
  (await farm.as(name, limits)).with({ 'x-mediawiki-authorization': basic(`${name}@bot`, 'secret') });
const posted = () => farm.standIn.requests.filter(({ params }) => params.token || params.lgpassword);

test('a read-only token changes no group on a connected wiki, even with a credential that could', async () => {
  const reader = await withCredential('Sysop', { readOnly: true });
  expect(codes((await reader.grant('small', 'Plain', 'bot')).refusals)).toEqual(['TOKEN_TOO_NARROW']);
  expect(posted()).toEqual([]);

  const writer = await withCredential('Sysop', {});
  expect((await writer.grant('small', 'Plain', 'bot')).changed).toBe(true);
  expect(posted()).not.toEqual([]);
});

test.each([
  ['is read-only', { readOnly: true }],
  ['is limited to some wikis', { wikis: ['meta', 'small'] }],
])('a token that %s changes no global group in CentralAuth', async (_, limits) => {
  const change = { user: 'Plain', add: [{ group: 'global-sysop' }] };
  const narrow = await withCredential('Steward', limits);
  expect(codes((await narrow.change('changeGlobalGroups', change)).refusals)).toEqual(['TOKEN_TOO_NARROW']);
  expect(posted()).toEqual([]);

  const full = await withCredential('Steward', {});
  expect((await full.change('changeGlobalGroups', change)).changed).toBe(true);
});
