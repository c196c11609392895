import type { ResultOf } from 'gql.tada';
import type { ReactElement } from 'react';
import { graphql, useQuery } from '../api';
import { Await, Field, GraphiqlLink } from '../parts/basics';
import { Table, type Column } from '../parts/table';
import { address, navigate } from '../router';

const PERMISSIONS = graphql(`
  query Permissions($id: ID!) {
    wiki(id: $id) {
      permissionTable {
        columns
        rows {
          right {
            name
            description
          }
          cells {
            state
            note
          }
        }
      }
    }
  }
`);

const GIVE_TAKE = graphql(`
  query GiveAndTake($id: ID!) {
    wiki(id: $id) {
      groups {
        name
        implicit
      }
      giveTakeTable {
        group
        wiki
        authority
        give
        take
        giveSelf
        takeSelf
      }
    }
  }
`);

type PermissionRow = NonNullable<ResultOf<typeof PERMISSIONS>['wiki']>['permissionTable']['rows'][number];
type GiveTakeRow = NonNullable<ResultOf<typeof GIVE_TAKE>['wiki']>['giveTakeTable'][number];

/** Every state has a sign as well as a colour. */
const SIGNS = { granted: '✓', inherited: '↳', denied: '·', revoked: '✕', depends: '?', limited: '◐' };
const CHANGES = {
  'give and take': ['±', 'granted'],
  give: ['+', 'inherited'],
  take: ['−', 'limited'],
  'only on themselves': ['↺', 'depends'],
  neither: ['·', 'denied'],
} as const;

function Sign({ sign, meaning }: { sign: string; meaning: string }): ReactElement {
  return (
    <span role="img" aria-label={meaning} title={meaning}>
      {sign}
    </span>
  );
}

function Legend({ entries }: { entries: (readonly [meaning: string, sign: string, tone: string])[] }): ReactElement {
  return (
    <ul className="legend" aria-label="Legend">
      {entries.map(([meaning, sign, tone]) => (
        <li key={meaning}>
          <span className={`state ${tone}`}>{sign}</span> {meaning}
        </li>
      ))}
    </ul>
  );
}

function permissionColumn(title: string, index: number): Column<PermissionRow> {
  const state = ({ cells }: PermissionRow): keyof typeof SIGNS =>
    (cells[index]?.state.toLowerCase() ?? 'denied') as keyof typeof SIGNS;
  return {
    title: title === '*' ? '* (everyone)' : title,
    text: state,
    cell: (row) => (
      <Sign sign={SIGNS[state(row)]} meaning={[state(row), row.cells[index]?.note].filter(Boolean).join(': ')} />
    ),
    className: (row) => `state ${state(row)}`,
  };
}

export function Permissions({ id, search }: { id: string; search: string }): ReactElement {
  const state = useQuery(PERMISSIONS, { id });
  const rightColumn: Column<PermissionRow> = {
    title: 'Right',
    text: ({ right }) => right.name,
    cell: ({ right }) => <span title={right.description ?? undefined}>{right.name}</span>,
  };
  return (
    <>
      <div className="row">
        <Field label="Find a right">
          <input
            type="search"
            value={search}
            onChange={({ target }) => navigate(address(location.pathname, { right: target.value }), true)}
          />
        </Field>
        <Legend entries={Object.entries(SIGNS).map(([meaning, sign]) => [meaning, sign, meaning])} />
        <GraphiqlLink document={PERMISSIONS} variables={{ id }} />
      </div>
      <Await state={state}>
        {({ wiki }) => (
          <Table
            name={`Permissions on ${id}`}
            className="matrix"
            columns={[rightColumn, ...(wiki?.permissionTable.columns ?? []).map(permissionColumn)]}
            rows={
              wiki?.permissionTable.rows.filter(({ right }) =>
                `${right.name} ${right.description ?? ''}`.toLowerCase().includes(search.toLowerCase()),
              ) ?? []
            }
            empty="No right matches."
          />
        )}
      </Await>
    </>
  );
}

function changeColumn(group: string): Column<GiveTakeRow> {
  const change = ({ give, take, giveSelf, takeSelf }: GiveTakeRow): keyof typeof CHANGES => {
    if (give.includes(group)) return take.includes(group) ? 'give and take' : 'give';
    return take.includes(group)
      ? 'take'
      : [...giveSelf, ...takeSelf].includes(group)
        ? 'only on themselves'
        : 'neither';
  };
  return {
    title: group,
    text: change,
    cell: (row) => <Sign sign={CHANGES[change(row)][0]} meaning={change(row)} />,
    className: (row) => `state ${CHANGES[change(row)][1]}`,
  };
}

export function GiveTake({ id }: { id: string }): ReactElement {
  const state = useQuery(GIVE_TAKE, { id });
  const who = ({ group, wiki, authority }: GiveTakeRow): string =>
    wiki === id
      ? group
      : wiki
        ? `${group} on ${wiki}`
        : `${group} (global${authority === 'INTERWIKI' ? ', interwiki' : ''})`;
  return (
    <>
      <div className="row">
        <Legend entries={Object.entries(CHANGES).map(([meaning, [sign, tone]]) => [meaning, sign, tone])} />
        <GraphiqlLink document={GIVE_TAKE} variables={{ id }} />
      </div>
      <Await state={state}>
        {({ wiki }) => (
          <Table
            name={`Who gives and takes on ${id}`}
            className="matrix"
            columns={[
              { title: 'Members of', text: who },
              ...(wiki?.groups ?? []).filter(({ implicit }) => !implicit).map(({ name }) => changeColumn(name)),
            ]}
            rows={wiki?.giveTakeTable ?? []}
            empty="No group can change any group here."
          />
        )}
      </Await>
    </>
  );
}
