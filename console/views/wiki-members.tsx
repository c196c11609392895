import type { ResultOf } from 'gql.tada';
import { useState, type ReactElement } from 'react';
import { graphql, send, useLoad, useQuery } from '../api';
import { Await, day, Field, GraphiqlLink, membershipText, Reasons, UserLink } from '../parts/basics';
import { CountChart } from '../parts/charts';
import { Table, type Column } from '../parts/table';
import { address, Link, navigate } from '../router';
import type { Session } from '../session';

const MEMBERS = graphql(`
  query Members($id: ID!, $group: String!, $after: String) {
    wiki(id: $id) {
      group(name: $group) {
        description
        members(first: 500, after: $after) {
          nodes {
            name
            editCount
            lastEditAt
            memberships {
              group
              expiresAt
            }
          }
          caveats {
            code
            message
          }
          pageInfo {
            hasNextPage
            endCursor
          }
        }
      }
    }
  }
`);

const COUNTS = graphql(`
  query MemberCounts($id: ID!, $group: String!, $from: DateTime!) {
    wiki(id: $id) {
      group(name: $group) {
        memberCounts(from: $from, points: 60) {
          at
          count
        }
      }
    }
  }
`);

type Group = NonNullable<NonNullable<ResultOf<typeof MEMBERS>['wiki']>['group']>;
type Member = Group['members']['nodes'][number];

async function loadMembers(session: Session, id: string, group: string, pages: number): Promise<Group | null> {
  const before = pages > 1 ? (await loadMembers(session, id, group, pages - 1))?.members : undefined;
  const found = (await send(session, MEMBERS, { id, group, after: before?.pageInfo.endCursor })).wiki?.group ?? null;
  found?.members.nodes.unshift(...(before?.nodes ?? []));
  return found;
}

function Counts({ id, group, from }: { id: string; group: string; from: string }): ReactElement {
  const state = useQuery(COUNTS, { id, group, from });
  return (
    <Await state={state}>
      {({ wiki }) =>
        wiki?.group?.memberCounts && (
          <CountChart label={`Members of ${group} since the history begins`} points={wiki.group.memberCounts} />
        )
      }
    </Await>
  );
}

function MemberTable({ id, group }: { id: string; group: string }): ReactElement {
  const [pages, setPages] = useState(1);
  const state = useLoad([id, group, pages], (session) => loadMembers(session, id, group, pages));
  const columns: Column<Member>[] = [
    { title: 'Name', text: ({ name }) => name, cell: ({ name }) => <UserLink name={name} /> },
    {
      title: 'Groups',
      text: ({ memberships }) => memberships.map(membershipText).join(', '),
      cell: ({ name, memberships }) => (
        <>
          {memberships.map(membershipText).join(', ')}{' '}
          <Link to={address('/change', { wiki: id, user: name })}>change</Link>
        </>
      ),
    },
    { title: 'Edits', text: ({ editCount }) => editCount, className: 'number' },
    { title: 'Last edit', text: ({ lastEditAt }) => day(lastEditAt), className: 'date' },
  ];
  return (
    <Await state={state}>
      {(found) => (
        <>
          {found?.description && <p>{found.description}</p>}
          <Reasons reasons={found?.members.caveats ?? []} tone="warn" />
          <Table
            name={`Members of ${group} on ${id}`}
            columns={columns}
            rows={found?.members.nodes ?? []}
            empty={found ? 'This group has no members.' : 'This wiki has no such group.'}
          />
          {found?.members.pageInfo.hasNextPage && (
            <button onClick={() => setPages(pages + 1)}>Load 500 more members</button>
          )}
        </>
      )}
    </Await>
  );
}

interface Props {
  id: string;
  groups: { name: string; label: string | null; implicit: boolean }[];
  since: string | null;
  chosen: string | null;
}

export function Members({ id, groups, since, chosen }: Props): ReactElement {
  const group = chosen ?? (groups.some(({ name }) => name === 'sysop') ? 'sysop' : 'user');
  return (
    <>
      <div className="row">
        <Field label="Group">
          <select
            value={group}
            onChange={({ target }) => navigate(address(location.pathname, { group: target.value }), true)}
          >
            {groups.map(({ name, label }) => (
              <option key={name} value={name}>
                {label ? `${name}: ${label}` : name}
              </option>
            ))}
          </select>
        </Field>
        <GraphiqlLink document={MEMBERS} variables={{ id, group }} />
      </div>
      {since && groups.some(({ name, implicit }) => name === group && !implicit) && (
        <Counts id={id} group={group} from={since} />
      )}
      <MemberTable key={group} id={id} group={group} />
    </>
  );
}
