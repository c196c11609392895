import type { ResultOf, VariablesOf } from 'gql.tada';
import type { ReactElement, ReactNode } from 'react';
import { graphql, PAGE_END, WHY } from '../api';
import { GraphiqlLink, Heading, Tag } from '../parts/basics';
import { Choice, Filter } from '../parts/forms';
import { GroupLink, WikiLink } from '../parts/links';
import { PagedTable, useOrder, type Column } from '../parts/table';
import { usePages, type NodeOf } from '../queries';
import { address, Link, useFilters } from '../router';
import { age, day, figure, words } from '../text';

const WIKIS = graphql(
  `
    query Farm(
      $search: String
      $group: String!
      $visibility: Visibility
      $closed: Boolean
      $maxHolders: Int
      $inactiveFor: String
      $expiringWithin: String
      $orderBy: WikiOrder
      $after: String
    ) {
      wikis(
        search: $search
        group: $group
        visibility: $visibility
        closed: $closed
        maxHolders: $maxHolders
        inactiveFor: $inactiveFor
        expiringWithin: $expiringWithin
        orderBy: $orderBy
        after: $after
      ) {
        totalCount
        edges {
          node {
            id
            visibility
            closed
            sync {
              stale
              lastSyncedAt
            }
            holderSummary(group: $group) {
              count
              lastActiveAt
              nextExpiryAt
            }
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
  [WHY, PAGE_END],
);

type Row = NodeOf<ResultOf<typeof WIKIS>['wikis']>;
type Variables = VariablesOf<typeof WIKIS>;

const HOLDERS: Record<string, Partial<Variables>> = {
  none: { maxHolders: 0 },
  inactive: { inactiveFor: '6 months' },
  expiring: { expiringWithin: '2 weeks' },
};
const ACCESS: Record<string, Partial<Variables>> = {
  open: { closed: false },
  closed: { closed: true },
  public: { visibility: 'PUBLIC' },
  fishbowl: { visibility: 'FISHBOWL' },
  private: { visibility: 'PRIVATE' },
};

function notes({ visibility, closed }: Row): string[] {
  return [...(visibility === 'PUBLIC' ? [] : [words(visibility)]), ...(closed ? ['closed'] : [])];
}

const HALF_YEAR_MS = 183 * 86_400_000;

function lastActiveCell({ closed, holderSummary: { lastActiveAt } }: Row): ReactNode {
  const idle = !closed && (!lastActiveAt || Date.parse(lastActiveAt) < Date.now() - HALF_YEAR_MS);
  return idle ? (
    <>
      {day(lastActiveAt)} <Tag tone="warn">nobody active</Tag>
    </>
  ) : (
    day(lastActiveAt)
  );
}

function columns(group: string): Column<Row>[] {
  return [
    {
      title: 'Wiki',
      sort: 'ID',
      text: ({ id }) => id,
      cell: (row) => (
        <>
          <WikiLink id={row.id} />{' '}
          {notes(row).map((note) => (
            <Tag key={note}>{note}</Tag>
          ))}
        </>
      ),
    },
    {
      title: `Holders of ${group}`,
      sort: 'HOLDER_COUNT',
      className: 'number',
      text: ({ holderSummary }) => holderSummary.count,
      cell: ({ id, holderSummary }) => (
        <GroupLink name={group} wiki={id}>
          {figure(holderSummary.count)}
        </GroupLink>
      ),
    },
    {
      title: 'Last active',
      sort: 'LAST_ACTIVITY',
      className: 'date',
      text: ({ holderSummary }) => day(holderSummary.lastActiveAt),
      cell: lastActiveCell,
    },
    {
      title: 'Next expiry',
      sort: 'NEXT_EXPIRY',
      className: 'date',
      text: ({ holderSummary }) => day(holderSummary.nextExpiryAt),
    },
    {
      title: 'Synced',
      text: ({ sync }) => (sync ? age(sync.lastSyncedAt) : ''),
      cell: ({ id, sync }) =>
        sync && (
          <>
            <Link to={address('/sync', { search: id })}>{age(sync.lastSyncedAt)}</Link>{' '}
            {sync.stale && <Tag tone="warn">stale</Tag>}
          </>
        ),
    },
  ];
}

export function FarmView(): ReactElement {
  const { search, group = 'sysop', holders = '', access = '' } = useFilters();
  const orderBy = useOrder(['ID', 'HOLDER_COUNT', 'LAST_ACTIVITY', 'NEXT_EXPIRY']);
  const variables = { search, group, orderBy, ...HOLDERS[holders], ...ACCESS[access] };
  const pages = usePages(WIKIS, variables, ({ wikis }) => wikis);
  const anySynced = pages.nodes.some(({ sync }) => sync);
  return (
    <>
      <Heading title="Farm">
        <GraphiqlLink document={WIKIS} variables={variables} />
      </Heading>
      <div className="row">
        <Filter label="Search wikis" name="search" />
        <Filter label="Group" name="group" placeholder="sysop" />
        <Choice
          label="Holders"
          name="holders"
          options={{ '': 'any', none: 'none', inactive: 'idle for 6 months', expiring: 'expiring in 2 weeks' }}
        />
        <Choice
          label="Access"
          name="access"
          options={{ '': 'any', ...Object.fromEntries(Object.keys(ACCESS).map((key) => [key, key])) }}
        />
      </div>
      <PagedTable
        name="Wikis"
        pages={pages}
        columns={columns(group).filter(({ title }) => anySynced || title !== 'Synced')}
        empty="No wiki that you can read matches."
      />
      <p className="quiet">Active means an edit or a logged action by a holder of the group. Times are UTC.</p>
    </>
  );
}
