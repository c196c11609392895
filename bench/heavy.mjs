// What the most expensive queries that anyone may send cost, and what they do to everyone else's.
import { BIG } from './farm.mjs';
import { aliased, heavyPayloads, repeating, replayingSubscriptions, timed } from './heavy-callers.mjs';
import { figure, Load, median, table } from './measure.mjs';
import { GATEWAY } from './requests.mjs';
import { startGateway } from './servers.mjs';

const CALLERS = 8;
const onBig = (fields) => ({ query: `{ wiki(id: "${BIG}") { ${fields} } }` });
const NAMES = '{ nodes { name } }';
const byEditCount = (group, size) =>
  onBig(
    aliased(
      size,
      (index) => `accounts(group: "${group}", minEditCount: ${index}, orderBy: { field: EDIT_COUNT }) ${NAMES}`,
    ),
  );

/** Those that take a size are grown to the largest that is admitted. */
const QUERIES = {
  'a count of all accounts': () => onBig('accounts(first: 0) { totalCount }'),
  'a count of an automatic group': () => onBig('group(name: "autoconfirmed") { memberCount }'),
  'all accounts by edit count': () => onBig(`accounts(orderBy: { field: EDIT_COUNT }) ${NAMES}`),
  'sysops by edit count': (size) => byEditCount('sysop', size),
  'interface administrators by edit count': (size) => byEditCount('interface-admin', size),
  'counts of active sysops': (size) =>
    onBig(`group(name: "sysop") { ${aliased(size, (index) => `memberCount(activeWithin: "${index + 1} days")`)} }`),
  'filters that nobody passes': (size) =>
    onBig(aliased(size, (index) => `accounts(activeWithin: "${index + 1} days") ${NAMES}`)),
  'sysops over time': () => onBig('group(name: "sysop") { memberCounts(from: "2020-01-01", points: 60) { count } }'),
  "the largest wiki's log": (size) => ({
    query: `{ ${aliased(size, () => `log(filter: { wiki: "${BIG}" }) { nodes { target } }`)} }`,
  }),
  'the log by a rare group': (size) => ({
    query: `{ ${aliased(size, () => 'log(filter: { group: "suppress" }) { nodes { target } }')} }`,
  }),
  'inactive holders on every wiki': () => ({ query: `{ review { inactive(for: "1 year") ${NAMES} } }` }),
  'inactive sysops': () => ({ query: `{ review { inactive(for: "1 year", groups: ["sysop"]) ${NAMES} } }` }),
  'accounts of 500 wikis': (size) => ({
    query: `{ wikis(first: 500) { nodes { accounts(first: ${size}) { nodes { name rights } } } } }`,
  }),
  'permission tables': (size) => ({
    query: `{ wikis(first: ${size * 10}) { nodes { permissionTable { rows { cells { state } } } } } }`,
  }),
  'batches of 500 checks': (size, users) => ({
    ...GATEWAY.checks(0, users),
    query: `query ($inputs: [CheckInput!]!) { ${aliased(size, () => 'checks(inputs: $inputs) { allowed }')} }`,
  }),
};

async function medianOf(count, run) {
  const runs = [];
  for (let index = 0; index < count; index++) runs.push(await run(index));
  return { ...runs[0], ms: median(runs.map(({ ms }) => ms)) };
}

async function largestAdmitted(gateway, make, users) {
  let size = 1;
  for (let step = make.length > 0 ? 32 : 0; step >= 1; step /= 2)
    if (!(await timed(gateway, make(size + step, users))).refused) size += step;
  return { size, request: make(size, users) };
}

/** A load alone and beside the callers, by turns, so that a slow spell of the machine falls on both. */
async function besideCallers({ runs, seconds }, load, startCallers) {
  const pairs = [];
  const replies = [];
  // The first pair only warms up.
  for (let run = 0; run <= runs; run++) {
    const quiet = await load.run(seconds);
    let counting = run > 0;
    const stop = await startCallers(load.server, (reply) => counting && replies.push(reply));
    const busy = await load.run(seconds);
    counting = false;
    await stop();
    if (run > 0) pairs.push({ quiet, busy });
  }
  const medianOfPairs = (read) => figure(median(pairs.map(read)));
  const ratios = pairs.map(({ quiet, busy }) => busy.p99 / quiet.p99);
  const turnedAway = replies.filter(({ refused }) => refused).length;
  return [
    medianOfPairs(({ quiet }) => quiet.rate),
    medianOfPairs(({ quiet }) => quiet.p99),
    medianOfPairs(({ busy }) => busy.rate),
    medianOfPairs(({ busy }) => busy.p99),
    `${figure(median(ratios))}× (${figure(Math.min(...ratios))} to ${figure(Math.max(...ratios))})`,
    replies.length - turnedAway,
    turnedAway,
    figure(load.server.memory('VmHWM')),
  ];
}

export async function heavy(options, folder, { urls, accounts }) {
  const users = accounts / 2;
  for (const [store, url] of Object.entries(urls)) {
    const gateway = await startGateway(url, folder, options.workers);
    await new Load(folder, gateway, (n) => GATEWAY.members(n, users), 10_000).run(2);
    const plain = await medianOf(101, (n) => timed(gateway, GATEWAY.members(n + 10_000, users)));
    const results = [];
    for (const [title, make] of Object.entries(QUERIES)) {
      const { size, request } = await largestAdmitted(gateway, make, users);
      results.push({
        title: make.length > 0 ? `${title}, at size ${size}` : title,
        request,
        ...(await medianOf(3, () => timed(gateway, request))),
      });
    }
    table(
      [`${store}, ${figure(accounts)} accounts`, 'ms', `to a page of members, ${figure(plain.ms)} ms`],
      results.map(({ title, ms, refused }) => [title, figure(ms), refused ? 'refused' : `${figure(ms / plain.ms)}×`]),
    );

    await gateway.stop();

    const heaviest = results.filter(({ refused }) => !refused).sort((a, b) => b.ms - a.ms);
    const requests = heaviest.slice(0, CALLERS).map(({ request }) => request);
    const rows = [];
    for (const [title, startCallers] of Object.entries({
      [`${requests.length} heavy queries`]: repeating(requests),
      [`${CALLERS} heavy mutation payloads`]: heavyPayloads(CALLERS),
      'replaying subscriptions': replayingSubscriptions,
    })) {
      const loaded = await startGateway(url, folder, options.workers);
      const lookUps = new Load(folder, loaded, (n) => GATEWAY.one(n, users));
      rows.push([title, ...(await besideCallers(options, lookUps, startCallers))]);
      await loaded.stop();
    }
    table(
      [
        `${store}: look-ups beside`,
        'quiet requests/s',
        'quiet p99 ms',
        'requests/s',
        'p99 ms',
        'to the quiet p99',
        'heavy answers',
        'turned away',
        'peak MB',
      ],
      rows,
    );
  }
}
