// What the most expensive queries that anyone may send cost, and what they do to everyone else's.
import { BIG } from './farm.mjs';
import { figure, inTurn, Load, median, table } from './measure.mjs';
import { GATEWAY } from './requests.mjs';
import { startGateway } from './servers.mjs';

const CALLERS = 8;
const onBig = (fields) => ({ query: `{ wiki(id: "${BIG}") { ${fields} } }` });
const aliased = (count, field) => Array.from({ length: count }, (_, index) => `a${index}: ${field(index)}`).join(' ');
const NAMES = '{ nodes { name } }';

/** Those that take a size are grown to the largest that is admitted. */
const QUERIES = {
  'a count of all accounts': () => onBig('accounts(first: 0) { totalCount }'),
  'a count of an automatic group': () => onBig('group(name: "autoconfirmed") { memberCount }'),
  'all accounts by edit count': () => onBig(`accounts(orderBy: { field: EDIT_COUNT }) ${NAMES}`),
  'sysops by edit count': (size) =>
    onBig(
      aliased(
        size,
        (index) => `accounts(group: "sysop", minEditCount: ${index}, orderBy: { field: EDIT_COUNT }) ${NAMES}`,
      ),
    ),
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

/** Without a token. */
async function timed({ url }, request) {
  const began = performance.now();
  const response = await fetch(`${url}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(request),
  });
  const text = await response.text();
  const ms = performance.now() - began;
  const [error] = text.includes('"errors":') ? JSON.parse(text).errors : [];
  if (error && error.extensions.code !== 'LIMIT_EXCEEDED') throw new Error(error.message);
  return { ms, refused: !!error };
}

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

export async function heavy(options, folder, { urls, accounts }) {
  const users = accounts / 2;
  for (const [store, url] of Object.entries(urls)) {
    const gateway = await startGateway(url, folder, options.workers);
    const lookUps = new Load(folder, gateway, (n) => GATEWAY.one(n, users));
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

    await inTurn([lookUps], options);
    const quiet = { p99: lookUps.of('p99'), rate: lookUps.of('rate') };
    const heaviest = results.filter(({ refused }) => !refused).sort((a, b) => b.ms - a.ms);
    let [running, answered] = [true, 0];
    const callers = heaviest.slice(0, CALLERS).map(async ({ request }) => {
      for (; running; answered++) await timed(gateway, request);
    });
    lookUps.runs = [];
    await inTurn([lookUps], options);
    running = false;
    await Promise.all(callers);
    table(
      ['look-ups', 'requests/s', 'p99 ms', 'peak MB'],
      [
        ['quiet', figure(quiet.rate), figure(quiet.p99), ''],
        [
          `while ${callers.length} callers got ${answered} heavy answers`,
          figure(lookUps.of('rate')),
          `${figure(lookUps.of('p99'))}, ${figure(lookUps.of('p99') / quiet.p99)}×`,
          figure(gateway.memory('VmHWM')),
        ],
      ],
    );
    await gateway.stop();
  }
}
