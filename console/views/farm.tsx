import type { ResultOf } from 'gql.tada';
import type { ReactElement } from 'react';
import { allPages, graphql, send, useLoad } from '../api';
import { Await, Field, GraphiqlLink, Heading, minute, Tag, WikiLink } from '../parts/basics';
import { Table, type Column } from '../parts/table';
import { address, navigate } from '../router';
import type { Session } from '../session';

const WIKIS = graphql(`
  query Farm($after: String) {
    wikis(first: 500, after: $after) {
      nodes {
        id
        url
        visibility
        closed
        sync {
          lastSyncedAt
          lastError
        }
        sysops: group(name: "sysop") {
          memberCount
        }
        bureaucrats: group(name: "bureaucrat") {
          memberCount
        }
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

const UNATTENDED = graphql(`
  query Unattended($after: String) {
    review {
      wikisWithout(group: "sysop", activeWithin: "6 months", closed: false, first: 500, after: $after) {
        nodes {
          id
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  }
`);

const EXPIRING = graphql(`
  query Expiring($after: String) {
    review {
      expiring(within: "2 weeks", global: false, first: 500, after: $after) {
        nodes {
          wiki {
            id
          }
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  }
`);

type Row = ResultOf<typeof WIKIS>['wikis']['nodes'][number] & { attention: string[] };

async function loadFarm(session: Session): Promise<Row[]> {
  const [wikis, unattended, expiring] = await Promise.all([
    allPages(async (after) => (await send(session, WIKIS, { after })).wikis),
    allPages(async (after) => (await send(session, UNATTENDED, { after })).review.wikisWithout),
    allPages(async (after) => (await send(session, EXPIRING, { after })).review.expiring),
  ]);
  const idle = new Set(unattended.map(({ id }) => id));
  const soon = new Map<string | undefined, number>();
  for (const { wiki } of expiring) soon.set(wiki?.id, (soon.get(wiki?.id) ?? 0) + 1);
  return wikis.map((wiki) => ({
    ...wiki,
    attention: [
      idle.has(wiki.id) && 'No active administrator',
      soon.has(wiki.id) && `${soon.get(wiki.id)} expiring`,
      wiki.sync?.lastError && 'Sync failing',
    ].filter((note): note is string => !!note),
  }));
}

function syncText({ sync }: Row): string {
  if (!sync) return 'Managed here';
  return [sync.lastSyncedAt ? `Synced ${minute(sync.lastSyncedAt)}` : 'Not synced yet', sync.lastError]
    .filter(Boolean)
    .join('. ');
}

const COLUMNS: Column<Row>[] = [
  { title: 'Wiki', text: ({ id }) => id, cell: ({ id }) => <WikiLink id={id} /> },
  {
    title: 'Needs attention',
    text: ({ attention }) => attention.join('; '),
    cell: ({ attention }) =>
      attention.map((note) => (
        <Tag key={note} tone="warn">
          {note}
        </Tag>
      )),
  },
  { title: 'Administrators', text: ({ sysops }) => sysops?.memberCount ?? '', className: 'number' },
  { title: 'Bureaucrats', text: ({ bureaucrats }) => bureaucrats?.memberCount ?? '', className: 'number' },
  { title: 'Access', text: ({ visibility, closed }) => visibility.toLowerCase() + (closed ? ', closed' : '') },
  { title: 'Sync', text: syncText },
];

export function FarmView({ query }: { query: URLSearchParams }): ReactElement {
  const state = useLoad('farm', loadFarm);
  const [search, attention] = [query.get('search') ?? '', query.get('attention')];
  const matches = (row: Row): boolean =>
    `${row.id} ${row.url ?? ''}`.toLowerCase().includes(search.trim().toLowerCase()) &&
    (!attention || row.attention.length > 0);
  return (
    <>
      <Heading title="Farm">
        <GraphiqlLink document={WIKIS} variables={{}} />
      </Heading>
      <div className="row">
        <Field label="Search wikis">
          <input
            type="search"
            value={search}
            onChange={({ target }) => navigate(address('/', { search: target.value, attention }), true)}
          />
        </Field>
        <label className="check">
          <input
            type="checkbox"
            checked={!!attention}
            onChange={({ target }) =>
              navigate(address('/', { search, attention: target.checked ? 'only' : null }), true)
            }
          />{' '}
          Only those that need attention
        </label>
      </div>
      <Await state={state}>
        {(rows) => (
          <Table
            name="Wikis"
            columns={COLUMNS}
            rows={rows.filter(matches)}
            empty={rows.length > 0 ? 'No wiki matches.' : 'The farm has no wiki that you can read yet.'}
          />
        )}
      </Await>
      <p className="quiet">
        Active means an edit or a logged action in the last 6 months. Expiring means within 2 weeks. Times are UTC.
      </p>
    </>
  );
}
