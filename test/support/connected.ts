import { connect } from '../../src/sync/connect/connect';
import { fillInActivity, fillInUsers } from '../../src/sync/fill-in';
import { syncWiki } from '../../src/sync/sync';
import { basic, codes } from './api';
import { DAY, startFarm } from './farm';
import { StandIn } from './stand-in';

export const secondsFromNow = (seconds) => (Math.floor(Date.now() / 1000) + seconds) * 1000;

export async function populatedStandIn() {
  const standIn = await StandIn.start();
  standIn.addUser('Steward', { meta: { steward: null } }, { steward: null });
  standIn.addUser('Sysop', { meta: {}, small: {} });
  standIn.addUser('Plain', { meta: {}, small: {} });
  standIn.addUser('Helper', { meta: { bot: null }, small: {} });
  for (let index = 0; index < 8; index++) standIn.addUser(`Bot ${index}`, { small: { bot: null } });
  standIn.setGroups('meta', 'Steward', 'Sysop@small', { sysop: null }, Date.now() - 100 * DAY);
  standIn.setGlobalGroups('Steward', 'Helper', { 'global-sysop': secondsFromNow(86_400) }, Date.now() - 10 * DAY);
  return standIn;
}

/** What `serve` and `sync --activity` do behind a sync. */
export async function fillIn(gateway, ids) {
  await fillInActivity(gateway, ids);
  await fillInUsers(gateway);
}

/** A gateway connected to a stand-in's two wikis, and synced once unless told otherwise. */
export async function startConnected({ synced = true, prepare = null, ...options } = {}) {
  const standIn = await populatedStandIn();
  prepare?.(standIn);
  const farm = await startFarm({ ...options, env: { WIKIRIGHTS_CONTACT: 'operator@example.org', ...options.env } });
  await connect(farm.gateway, 'meta', standIn.api('meta'), { central: true });
  await connect(farm.gateway, 'small', standIn.api('small'));
  const sync = async (id, full = false) => syncWiki(farm.gateway, id, { reconcileAfterMs: full ? 0 : DAY });
  const syncAll = async (full = false) => {
    for (const id of ['small', 'meta']) expect(await sync(id, full)).toMatchObject({ status: 'synced' });
    await fillIn(farm.gateway, ['small', 'meta']);
  };
  if (synced) await syncAll();
  standIn.requests.length = 0;
  const acting = (name, password = 'secret') =>
    farm.anonymous.with({ 'x-mediawiki-authorization': basic(`${name}@bot`, password) });
  return { ...farm, standIn, sync, syncAll, acting, api: farm.anonymous };
}

/** The default of WIKIRIGHTS_CONFIRM_SECONDS. */
export const BOUND_SECONDS = 900;

/** Short questions, about `small` unless told otherwise, to whichever caller `caller` gives at the time. */
export function questionsTo(caller) {
  return {
    may: async (user, right = 'delete', wiki = 'small') => (await caller().check({ wiki, user, right })).allowed,
    why: async (input) => codes((await caller().check({ wiki: 'small', action: 'EDIT', ...input })).reasons),
    holders: async (right, wiki = 'small') =>
      (await caller().wiki(wiki, `right(name: "${right}") { holders { complete nodes { name } caveats { code } } }`))
        .right.holders,
    sysops: async () =>
      (await caller().wiki('small', 'group(name: "sysop") { members { complete nodes { name } caveats { code } } }'))
        .group.members,
  };
}
