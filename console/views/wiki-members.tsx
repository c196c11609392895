import type { ReactElement, ReactNode } from 'react';
import { graphql, PAGE_END, WHY } from '../api';
import { Await, Empty, Facts, GraphiqlLink, listed } from '../parts/basics';
import { CountChart } from '../parts/charts';
import { Field, Filter } from '../parts/forms';
import { ChangeLink, GroupLink, homedGroup, HomedGroupLink, RightLink } from '../parts/links';
import { PersonLink } from '../parts/person-link';
import { PagedTable, useOrder } from '../parts/table';
import { usePages, useQuery } from '../queries';
import { address, adjust, Link, useFilters } from '../router';
import { counted, day, duration, lastActive } from '../text';

const GROUP = graphql(`
  query Group($id: ID!, $group: String!, $from: DateTime!, $hasHistory: Boolean!) {
    wiki(id: $id) {
      group(name: $group) {
        id
        description
        implicit
        rights
        revokes
        requires
        autopromote
        autopromoteOnce
        discussionSeconds
        givenBy: changedBy(change: ADD) {
          group
          wiki
        }
        takenBy: changedBy(change: REMOVE) {
          group
          wiki
        }
        memberCounts(from: $from, points: 60) @include(if: $hasHistory) {
          at
          count
        }
      }
    }
  }
`);

const MEMBERS = graphql(
  `
    query Members($id: ID!, $group: String!, $prefix: String, $orderBy: AccountOrder, $after: String) {
      wiki(id: $id) {
        group(name: $group) {
          members(prefix: $prefix, orderBy: $orderBy, first: 100, after: $after) {
            edges {
              node {
                id
                name
                editCount
                lastEditAt
                lastActionAt
                memberships {
                  group
                  expiresAt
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
      }
    }
  `,
  [WHY, PAGE_END],
);

function Members({ id, group }: { id: string; group: string }): ReactElement {
  const variables = {
    id,
    group,
    prefix: useFilters().prefix,
    orderBy: useOrder(['NAME', 'EXPIRY', 'EDIT_COUNT', 'LAST_ACTIVITY']),
  };
  const pages = usePages(MEMBERS, variables, ({ wiki }) => wiki?.group?.members);
  return (
    <>
      <h2>Members</h2>
      <div className="row">
        <Filter label="Names that begin with" name="prefix" />
        <GraphiqlLink document={MEMBERS} variables={variables} />
      </div>
      <PagedTable
        name={`Members of ${group} on ${id}`}
        pages={pages}
        empty={variables.prefix ? 'No member matches.' : 'This group has no members.'}
        columns={[
          {
            title: 'Name',
            sort: 'NAME',
            text: ({ name }) => name,
            cell: ({ name }) => <PersonLink name={name} wiki={id} />,
          },
          {
            title: 'Groups',
            text: ({ memberships }) => memberships.map(({ group: name }) => name).join(', '),
            cell: ({ memberships }) => listed(memberships, (held) => <GroupLink name={held.group} wiki={id} />),
          },
          {
            title: 'Expires',
            sort: 'EXPIRY',
            className: 'date',
            text: ({ memberships }) => day(memberships.find((held) => held.group === group)?.expiresAt),
          },
          { title: 'Edits', sort: 'EDIT_COUNT', className: 'number', text: ({ editCount }) => editCount },
          { title: 'Last active', sort: 'LAST_ACTIVITY', className: 'date', text: lastActive },
          { title: 'Change', className: 'unbroken', cell: ({ name }) => <ChangeLink user={name} wiki={id} /> },
        ]}
      />
    </>
  );
}

interface Props {
  id: string;
  groups: { name: string; label: string | null }[];
  since: string | null;
}

/** One group of a wiki: its rights, who changes it, and its members. */
export function GroupSection({ id, groups, since }: Props): ReactElement {
  const { group: name = groups.some((each) => each.name === 'sysop') ? 'sysop' : 'user' } = useFilters();
  const state = useQuery(GROUP, { id, group: name, from: since ?? '1970-01-01', hasHistory: !!since });
  const right = (each: string): ReactElement => <RightLink name={each} wiki={id} />;
  // A global group can have both local and interwiki authority.
  const changers = (groups: { group: string; wiki: string | null }[]): ReactNode =>
    listed([...new Map(groups.map((by) => [homedGroup(by.group, by.wiki), by])).values()], (by) => (
      <HomedGroupLink {...by} on={id} />
    ));
  return (
    <>
      <div className="row">
        <Field label="Group">
          <select value={name} onChange={({ target }) => adjust({ group: target.value })}>
            {groups.map((each) => (
              <option key={each.name} value={each.name}>
                {each.label ? `${each.name}: ${each.label}` : each.name}
              </option>
            ))}
          </select>
        </Field>
        {state.data?.wiki?.group?.implicit === false && (
          <Link to={address('/requests/new', { wiki: id, group: name })}>Ask for it</Link>
        )}
      </div>
      <Await state={state}>
        {({ wiki }) => {
          const group = wiki?.group;
          if (!group) return <Empty>This wiki has no such group.</Empty>;
          const rights = listed(group.rights, right);
          return (
            <>
              <Facts
                facts={{
                  Purpose: group.description,
                  Rights:
                    group.rights.length > 12 ? (
                      <details>
                        <summary>{counted(group.rights.length, 'right')}</summary>
                        {rights}
                      </details>
                    ) : (
                      rights
                    ),
                  Revokes: listed(group.revokes, right),
                  'Given by': changers(group.givenBy),
                  'Taken by': changers(group.takenBy),
                  Automatic: group.autopromote ?? group.autopromoteOnce,
                  Requires: group.requires,
                  Discussion: group.discussionSeconds > 0 && duration(group.discussionSeconds),
                }}
              />
              <Members id={id} group={name} />
              {group.memberCounts && (
                <CountChart label={`Members of ${name} since the history begins`} points={group.memberCounts} />
              )}
            </>
          );
        }}
      </Await>
    </>
  );
}
