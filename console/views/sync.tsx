import type { ResultOf } from 'gql.tada';
import type { ReactElement } from 'react';
import { graphql, PAGE_END, WHY } from '../api';
import { GraphiqlLink, Heading, Tag } from '../parts/basics';
import { Choice, Filter } from '../parts/forms';
import { WikiLink } from '../parts/links';
import { PagedTable, type Column } from '../parts/table';
import { usePages, type NodeOf } from '../queries';
import { useFilters } from '../router';
import { age, counted, duration, figure } from '../text';

const SYNC = graphql(
  `
    query Sync($search: String, $stale: Boolean, $after: String) {
      stale: wikis(stale: true, first: 0) {
        totalCount
      }
      wikis(connected: true, search: $search, stale: $stale, after: $after) {
        totalCount
        edges {
          node {
            id
            sync {
              stale
              lastSyncedAt
              lastConfirmedAt
              lastError
              activityPending
              setAsideCount
              setAside
              progress {
                step
                done
                stepsLeft
              }
              budget {
                perMinute
                slowed
                waitSeconds
              }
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

type Row = NodeOf<ResultOf<typeof SYNC>['wikis']>;

function progressText({ sync }: Row): string {
  const { progress, activityPending } = sync ?? {};
  const parts = [
    progress && `${progress.step}: ${figure(progress.done)} read, ${counted(progress.stepsLeft, 'step')} left`,
    activityPending && `last activity of ${counted(activityPending, 'holder')} to read`,
  ];
  return parts.filter(Boolean).join('; ');
}

function problems({ sync }: Row): string[] {
  const count = sync?.setAsideCount;
  return [sync?.lastError, count && `${counted(count, 'item')} set aside.`, ...(sync?.setAside ?? [])].filter(
    (text): text is string => !!text,
  );
}

function stateOf({ sync }: Row): string {
  return sync?.lastError ? 'failing' : !sync?.lastSyncedAt ? 'not synced yet' : sync.stale ? 'late' : 'current';
}

const COLUMNS: Column<Row>[] = [
  { title: 'Wiki', text: ({ id }) => id, cell: ({ id }) => <WikiLink id={id} /> },
  {
    title: 'State',
    text: stateOf,
    cell: (row) => <Tag tone={row.sync?.lastError ? 'bad' : row.sync?.stale ? 'warn' : 'good'}>{stateOf(row)}</Tag>,
  },
  { title: 'Logs read', className: 'date', text: ({ sync }) => age(sync?.lastSyncedAt ?? null) },
  { title: 'Confirmed', className: 'date', text: ({ sync }) => age(sync?.lastConfirmedAt ?? null) },
  { title: 'Progress', text: progressText },
  {
    title: 'Errors',
    className: 'typed',
    text: (row) => problems(row).join(' '),
    cell: (row) => problems(row).map((text) => <div key={text}>{text}</div>),
  },
];

export function SyncView(): ReactElement {
  const { search, only } = useFilters();
  const variables = { search, stale: only ? true : null };
  const pages = usePages(SYNC, variables, ({ wikis }) => wikis);
  const budget = pages.nodes[0]?.sync?.budget;
  return (
    <>
      <Heading title="Sync">
        <GraphiqlLink document={SYNC} variables={variables} />
      </Heading>
      <div className="row">
        <Filter label="Search wikis" name="search" />
        <Choice label="Show" name="only" options={{ '': 'all', stale: 'failing or late' }} />
        <button onClick={pages.reload}>Refresh</button>
      </div>
      {budget && (
        <p>
          {counted(pages.data?.stale.totalCount ?? 0, 'wiki')} failing or late. The budget is {figure(budget.perMinute)}{' '}
          requests a minute
          {budget.slowed && ', halved since a wiki answered 429'}
          {budget.waitSeconds > 0 && `, and the next request waits ${duration(budget.waitSeconds)}`}.
        </p>
      )}
      <PagedTable
        name="Sync of each wiki"
        pages={pages}
        columns={COLUMNS}
        empty="No connected wiki matches. A managed wiki needs no sync."
      />
    </>
  );
}
