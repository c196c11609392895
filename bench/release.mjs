// This checkout beside an earlier release, with nothing else running.
import { figure, inTurn, Load, table } from './measure.mjs';
import { GATEWAY, VARIETY } from './requests.mjs';
import { startGateway } from './servers.mjs';

const WORK = { one: 'one account', fifty: '50 accounts', check: 'one check', checks: '500 checks' };

/** Each farm was imported by the code that serves it, since a release does not open a newer database. */
export async function besideRelease(options, folder, ours, theirs) {
  const users = ours.accounts / 2;
  const rows = [];
  for (const store of Object.keys(ours.urls)) {
    const gateways = [];
    for (const { urls } of [ours, theirs]) gateways.push(await startGateway(urls[store], folder, options.workers));
    for (const [work, title] of Object.entries(WORK)) {
      const loads = gateways.map((gateway) => new Load(folder, gateway, (n) => GATEWAY[work](n, users), VARIETY[work]));
      await inTurn(loads, options);
      const [now, before] = loads.map((load) => load.of('rate'));
      rows.push([store, title, figure(now), figure(before), `${figure(now / before)}×`]);
    }
    await Promise.all(gateways.map((gateway) => gateway.stop()));
  }
  table(['store', 'work', 'requests/s', "the release's", 'to the release'], rows);
}
