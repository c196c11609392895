import type { ResultOf } from 'gql.tada';
import type { ReactElement, ReactNode } from 'react';
import { graphql } from '../api';
import { Await, Caveats, Facts, GraphiqlLink, listed } from '../parts/basics';
import { Filter } from '../parts/forms';
import { GroupLink, homedGroup, HomedGroupLink, RightLink } from '../parts/links';
import { Table, type Column } from '../parts/table';
import { useQuery } from '../queries';
import { useFilters } from '../router';

const PERMISSIONS = graphql(`
  query Permissions($id: ID!) {
    wiki(id: $id) {
      globalGroups {
        id
        name
        rights
      }
      deprecatedRights {
        id
        name
      }
      permissionTable {
        caveats {
          code
          message
        }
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

type State = keyof typeof SIGNS;

function stateColumn(
  title: string,
  heading: ReactNode,
  cell: (row: PermissionRow) => { state: State; note?: string | null },
): Column<PermissionRow> {
  return {
    title,
    heading,
    text: (row) => cell(row).state,
    cell: (row) => (
      <Sign sign={SIGNS[cell(row).state]} meaning={[cell(row).state, cell(row).note].filter(Boolean).join(': ')} />
    ),
    className: (row) => `state ${cell(row).state}`,
  };
}

function PermissionMatrix({
  id,
  wiki,
  search,
}: {
  id: string;
  wiki: NonNullable<ResultOf<typeof PERMISSIONS>['wiki']>;
  search: string;
}): ReactElement {
  const { columns: names, caveats, rows: local } = wiki.permissionTable;
  const onlyGlobal = [...new Set(wiki.globalGroups.flatMap(({ rights }) => rights))].filter(
    (name) => !local.some(({ right }) => right.name === name),
  );
  const rows = [...local, ...onlyGlobal.map((name) => ({ right: { name, description: null }, cells: [] }))]
    .filter(({ right }) => `${right.name} ${right.description ?? ''}`.toLowerCase().includes(search.toLowerCase()))
    .sort((a, b) => (a.right.name < b.right.name ? -1 : 1));
  const groups = [
    ...names.map((name, index) => {
      const title = name === '*' ? '* (everyone)' : name;
      // A column in brackets is a state, such as being blocked.
      const heading = name.startsWith('(') ? (
        name
      ) : (
        <GroupLink name={name} wiki={id}>
          {title}
        </GroupLink>
      );
      return stateColumn(title, heading, ({ cells }) => ({
        state: (cells[index]?.state.toLowerCase() ?? 'denied') as State,
        note: cells[index]?.note,
      }));
    }),
    ...wiki.globalGroups.map(({ name, rights }) =>
      stateColumn(homedGroup(name, null), <HomedGroupLink group={name} wiki={null} />, ({ right }) => ({
        state: rights.includes(right.name) ? 'granted' : 'denied',
      })),
    ),
  ];
  const right: Column<PermissionRow> = {
    title: 'Right',
    text: (row) => row.right.name,
    cell: (row) => (
      <span title={row.right.description ?? undefined}>
        <RightLink name={row.right.name} wiki={id} />
      </span>
    ),
  };
  return (
    <>
      <Caveats of={caveats} />
      <Table
        name={`Permissions on ${id}`}
        matrix
        rows={rows}
        empty="No right matches."
        columns={[right, ...groups.filter(({ text }) => !search || rows.some((row) => text?.(row) !== 'denied'))]}
      />
      <Facts
        facts={{
          'No local holder': listed(wiki.deprecatedRights, ({ name }) => <RightLink name={name} wiki={id} />),
        }}
      />
    </>
  );
}

export function Permissions({ id }: { id: string }): ReactElement {
  const state = useQuery(PERMISSIONS, { id });
  const { right: search = '' } = useFilters();
  return (
    <>
      <div className="row">
        <Filter label="Find a right" name="right" />
        <Legend entries={Object.entries(SIGNS).map(([meaning, sign]) => [meaning, sign, meaning])} />
        <GraphiqlLink document={PERMISSIONS} variables={{ id }} />
      </div>
      <Await state={state}>{({ wiki }) => wiki && <PermissionMatrix id={id} wiki={wiki} search={search} />}</Await>
    </>
  );
}

function changeColumn(group: string, wiki: string): Column<GiveTakeRow> {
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
    heading: <GroupLink name={group} wiki={wiki} />,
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
            matrix
            columns={[
              {
                title: 'Members of',
                text: who,
                cell: (row) => (
                  <GroupLink name={row.group} wiki={row.wiki}>
                    {who(row)}
                  </GroupLink>
                ),
              },
              ...(wiki?.groups ?? []).filter(({ implicit }) => !implicit).map(({ name }) => changeColumn(name, id)),
            ]}
            rows={wiki?.giveTakeTable ?? []}
            empty="No group can change any group here."
          />
        )}
      </Await>
    </>
  );
}
