import type { ResultOf } from 'gql.tada';
import type { ReactElement } from 'react';
import { graphql } from '../api';
import { Await, Caveats, Facts, GraphiqlLink, listed } from '../parts/basics';
import { Filter } from '../parts/forms';
import { GroupLink, homedGroup, HomedGroupLink, RightLink } from '../parts/links';
import { Legend, Matrix, type GroupColumn } from '../parts/matrix';
import type { Column } from '../parts/table';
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

const STATES = {
  granted: ['✓', 'granted'],
  inherited: ['↳', 'inherited'],
  denied: ['·', 'denied'],
  revoked: ['✕', 'revoked'],
  depends: ['?', 'depends'],
  limited: ['◐', 'limited'],
} as const;
const CHANGES = {
  'give and take': ['±', 'granted'],
  give: ['+', 'inherited'],
  take: ['−', 'limited'],
  'only on themselves': ['↺', 'depends'],
  neither: ['·', 'denied'],
} as const;

type State = keyof typeof STATES;
type StateColumn = GroupColumn<PermissionRow, State>;
type Change = keyof typeof CHANGES;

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
    ...names.map((name, index): StateColumn => {
      const title = name === '*' ? '* (everyone)' : name;
      // A column in brackets is a state, such as being blocked.
      const heading = name.startsWith('(') ? (
        name
      ) : (
        <GroupLink name={name} wiki={id}>
          {title}
        </GroupLink>
      );
      return {
        title,
        heading,
        read: ({ cells }) => ({
          meaning: (cells[index]?.state.toLowerCase() ?? 'denied') as State,
          note: cells[index]?.note,
        }),
      };
    }),
    ...wiki.globalGroups.map(({ name, rights }): StateColumn => ({
      title: homedGroup(name, null),
      heading: <HomedGroupLink group={name} wiki={null} />,
      read: ({ right }) => ({ meaning: rights.includes(right.name) ? 'granted' : 'denied' }),
    })),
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
      <Matrix
        name={`Permissions on ${id}`}
        rows={rows}
        empty="No right matches."
        first={right}
        groups={groups.filter(({ read }) => !search || rows.some((row) => read(row).meaning !== 'denied'))}
        signs={STATES}
        blank="denied"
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
        <Legend signs={STATES} />
        <GraphiqlLink document={PERMISSIONS} variables={{ id }} />
      </div>
      <Await state={state}>{({ wiki }) => wiki && <PermissionMatrix id={id} wiki={wiki} search={search} />}</Await>
    </>
  );
}

function changeColumn(group: string, wiki: string): GroupColumn<GiveTakeRow, Change> {
  const change = ({ give, take, giveSelf, takeSelf }: GiveTakeRow): Change => {
    if (give.includes(group)) return take.includes(group) ? 'give and take' : 'give';
    return take.includes(group)
      ? 'take'
      : [...giveSelf, ...takeSelf].includes(group)
        ? 'only on themselves'
        : 'neither';
  };
  return { title: group, heading: <GroupLink name={group} wiki={wiki} />, read: (row) => ({ meaning: change(row) }) };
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
        <Legend signs={CHANGES} />
        <GraphiqlLink document={GIVE_TAKE} variables={{ id }} />
      </div>
      <Await state={state}>
        {({ wiki }) => (
          <Matrix
            name={`Who gives and takes on ${id}`}
            first={{
              title: 'Members of',
              text: who,
              cell: (row) => (
                <GroupLink name={row.group} wiki={row.wiki}>
                  {who(row)}
                </GroupLink>
              ),
            }}
            groups={(wiki?.groups ?? []).filter(({ implicit }) => !implicit).map(({ name }) => changeColumn(name, id))}
            signs={CHANGES}
            blank="neither"
            rows={wiki?.giveTakeTable ?? []}
            empty="No group can change any group here."
          />
        )}
      </Await>
    </>
  );
}
