import type { ResultOf, VariablesOf } from 'gql.tada';
import type { ReactElement, ReactNode } from 'react';
import { graphql, PAGE_END, WHY } from '../api';
import { Empty, GraphiqlLink, Heading, listed, Tabs } from '../parts/basics';
import { Choice, Filter } from '../parts/forms';
import { GroupLink, WikiLink } from '../parts/links';
import { PersonLink } from '../parts/person-link';
import { PagedTable, type Column } from '../parts/table';
import { usePages } from '../queries';
import { address, Link, pathOf, useFilters } from '../router';
import { useSession } from '../session';
import { day, minute, words } from '../text';
import { SignInButton } from './sign-in';

export const REQUEST_SUMMARY = graphql(`
  fragment RequestSummary on GroupRequest {
    id
    number
    state
    wiki {
      id
    }
    target {
      name
    }
    add {
      group
      expiry
    }
    remove
    createdAt
    approvableFrom
    supportCount
    opposeCount
  }
`);

const REQUESTS = graphql(
  `
    query Requests($filter: RequestFilter, $oldestFirst: Boolean!, $after: String) {
      requests(filter: $filter, oldestFirst: $oldestFirst, after: $after) {
        edges {
          node {
            ...RequestSummary
          }
        }
        caveats {
          ...Why
        }
        pageInfo {
          ...PageEnd
        }
      }
    }
  `,
  [REQUEST_SUMMARY, WHY, PAGE_END],
);

export type RequestSummary = ResultOf<typeof REQUEST_SUMMARY>;

export function askedLinks({ add, remove, wiki }: RequestSummary): ReactNode {
  const all = [
    ...add.map((grant) => ({ ...grant, sign: '+' })),
    ...remove.map((group) => ({ group, expiry: null, sign: '−' })),
  ];
  return listed(all, ({ sign, group, expiry }) => (
    <>
      {sign}
      <GroupLink name={group} wiki={wiki?.id} />
      {expiry && ` (${expiry})`}
    </>
  ));
}

export function stateText({ state, approvableFrom }: RequestSummary): string {
  if (state === 'NOMINATED') return 'waits for the nominee';
  return approvableFrom && Date.parse(approvableFrom) > Date.now()
    ? `discussed until ${minute(approvableFrom)}`
    : words(state);
}

const COLUMNS: Column<RequestSummary>[] = [
  {
    title: 'Request',
    className: 'unbroken',
    text: ({ number }) => number,
    cell: ({ number }) => <Link to={pathOf('requests', number)}>Request {number}</Link>,
  },
  {
    title: 'For',
    text: ({ target }) => target?.name ?? '',
    cell: ({ target, wiki }) => target && <PersonLink name={target.name} wiki={wiki?.id} />,
  },
  {
    title: 'Groups',
    text: ({ add, remove }) =>
      [...add.map(({ group }) => `add ${group}`), ...remove.map((group) => `remove ${group}`)].join(', '),
    cell: askedLinks,
  },
  { title: 'Wiki', text: ({ wiki }) => wiki?.id ?? 'global', cell: ({ wiki }) => <WikiLink id={wiki?.id} /> },
  { title: 'State', text: stateText },
  { title: 'Support', className: 'number', text: ({ supportCount }) => supportCount },
  { title: 'Oppose', className: 'number', text: ({ opposeCount }) => opposeCount },
  { title: 'Made', className: 'date', text: ({ createdAt }) => day(createdAt) },
];

const STATES = ['NOMINATED', 'OPEN', 'APPROVED', 'DECLINED', 'WITHDRAWN'] as const;
const LISTS = { queue: 'My queue', mine: 'About me', made: 'Made by me', unattended: 'For stewards', all: 'All' };

export function RequestsView(): ReactElement {
  const { name } = useSession();
  const { show = name ? 'queue' : 'all', wiki, group, user, state } = useFilters();
  const filters: Record<string, VariablesOf<typeof REQUESTS>['filter']> = {
    queue: { decidable: true },
    mine: { user: name ?? '' },
    made: { requester: name ?? '' },
    unattended: { unattended: true },
    all: { user, states: state ? STATES.filter((each) => each === state) : null },
  };
  const variables = {
    filter: { wiki, group, ...filters[show] },
    oldestFirst: show === 'queue' || show === 'unattended',
  };
  const pages = usePages(REQUESTS, variables, ({ requests }) => requests);
  const needsName = !name && ['queue', 'mine', 'made'].includes(show);
  return (
    <>
      <Heading title="Requests">
        <Link to="/requests/new">Ask for a group</Link>
        <GraphiqlLink document={REQUESTS} variables={variables} />
      </Heading>
      <Tabs
        label="Lists of requests"
        tabs={Object.entries(LISTS).map(([key, title]) => [address('/requests', { show: key }), title, key === show])}
      />
      <div className="row">
        <Filter label="Wiki" name="wiki" />
        <Filter label="Group" name="group" />
        {show === 'all' && <Filter label="Person" name="user" />}
        {show === 'all' && (
          <Choice
            label="State"
            name="state"
            options={{ '': 'any', ...Object.fromEntries(STATES.map((each) => [each, words(each)])) }}
          />
        )}
      </div>
      {needsName ? (
        <Empty>
          <SignInButton label="Sign in to see this list" />
        </Empty>
      ) : (
        <PagedTable
          name="Requests"
          pages={pages}
          columns={COLUMNS}
          empty={show === 'queue' ? 'Nothing waits for you.' : 'No request matches.'}
        />
      )}
    </>
  );
}
