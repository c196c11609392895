import type { ResultOf } from 'gql.tada';
import type { ReactElement } from 'react';
import { graphql, PAGE_END, WHY } from '../api';
import { Await, Empty, Facts, GraphiqlLink, Heading, listed, Tag } from '../parts/basics';
import { ChangeLink, GroupLink, RightLink, WikiLink } from '../parts/links';
import { PersonLink } from '../parts/person-link';
import { PagedTable, Table, useOrder } from '../parts/table';
import { usePages, useQuery } from '../queries';
import { address, Link } from '../router';
import { counted, day, duration, words } from '../text';

const GROUPS = graphql(`
  query GlobalGroups {
    globalGroups {
      id
      name
      label
      memberCount
      rights
      wikiSetKnown
      wikiSet {
        id
        name
      }
    }
    wikiSets {
      id
      name
      type
      wikis
    }
  }
`);

const GROUP = graphql(`
  query GlobalGroup($name: String!) {
    centralWiki {
      id
    }
    globalGroup(name: $name) {
      id
      label
      description
      rights
      discussionSeconds
      wikiSetKnown
      wikiSet {
        id
        name
        type
        wikis
      }
      wikis(first: 1) {
        totalCount
        nodes {
          id
        }
      }
    }
  }
`);

const MEMBERS = graphql(
  `
    query GlobalMembers($name: String!, $orderBy: UserOrder, $after: String) {
      globalGroup(name: $name) {
        members(orderBy: $orderBy, after: $after) {
          totalCount
          edges {
            node {
              id
              name
              lastActiveAt
              globalMemberships {
                group
                startedAt
                expiresAt
                expiryUnknown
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
  `,
  [WHY, PAGE_END],
);

type WikiSet = ResultOf<typeof GROUPS>['wikiSets'][number];

function reach({ wikiSetKnown, wikiSet }: { wikiSetKnown: boolean; wikiSet: { name: string } | null }): string {
  return wikiSetKnown ? (wikiSet?.name ?? 'every public wiki') : 'not known';
}

function SetMembers({ set: { type, wikis } }: { set: WikiSet }): ReactElement {
  const links = listed(wikis, (id) => <WikiLink id={id} />) ?? 'none';
  const lead = type === 'OPT_IN' ? 'Only' : 'Every public wiki but';
  return wikis.length > 12 ? (
    <details>
      <summary>
        {lead} these {wikis.length}
      </summary>
      {links}
    </details>
  ) : (
    <>
      {lead} {links}
    </>
  );
}

export function GlobalGroupsView(): ReactElement {
  const state = useQuery(GROUPS, {});
  return (
    <>
      <Heading title="Global groups">
        <GraphiqlLink document={GROUPS} variables={{}} />
      </Heading>
      <Await state={state}>
        {({ globalGroups, wikiSets }) => (
          <>
            <Table
              name="Global groups"
              rows={globalGroups}
              empty="The farm has no global groups."
              columns={[
                { title: 'Group', text: ({ name }) => name, cell: ({ name }) => <GroupLink name={name} wiki={null} /> },
                { title: 'Label', text: ({ label }) => label ?? '' },
                { title: 'Members', className: 'number', text: ({ memberCount }) => memberCount },
                { title: 'Rights', className: 'number', text: ({ rights }) => rights.length },
                { title: 'Applies on', text: reach },
              ]}
            />
            <h2>Wiki sets</h2>
            <Table
              name="Wiki sets"
              rows={wikiSets}
              empty="The farm has no wiki sets."
              columns={[
                { title: 'Set', text: ({ name }) => name },
                {
                  title: 'Wikis',
                  text: ({ type, wikis }) => `${words(type)}: ${wikis.join(', ')}`,
                  cell: (set) => <SetMembers set={set} />,
                },
                {
                  title: 'Limits',
                  text: ({ id }) =>
                    globalGroups.flatMap(({ name, wikiSet }) => (wikiSet?.id === id ? name : [])).join(', '),
                  cell: ({ id }) =>
                    listed(
                      globalGroups.filter(({ wikiSet }) => wikiSet?.id === id),
                      ({ name }) => <GroupLink name={name} wiki={null} />,
                    ),
                },
              ]}
            />
          </>
        )}
      </Await>
    </>
  );
}

function Members({ group }: { group: string }): ReactElement {
  const orderBy = useOrder(['NAME', 'LAST_ACTIVITY', 'EXPIRY']);
  const pages = usePages(MEMBERS, { name: group, orderBy }, ({ globalGroup }) => globalGroup?.members);
  type Member = (typeof pages.nodes)[number];
  const held = ({ globalMemberships }: Member): Member['globalMemberships'][number] | undefined =>
    globalMemberships.find((each) => each.group === group);
  return (
    <PagedTable
      name={`Members of ${group}`}
      pages={pages}
      empty="This group has no members."
      columns={[
        { title: 'Name', sort: 'NAME', text: ({ name }) => name, cell: ({ name }) => <PersonLink name={name} /> },
        { title: 'Since', className: 'date', text: (user) => day(held(user)?.startedAt) },
        {
          title: 'Expires',
          sort: 'EXPIRY',
          className: 'date',
          text: (user) => (held(user)?.expiryUnknown ? 'not known' : day(held(user)?.expiresAt)),
        },
        {
          title: 'Last active',
          sort: 'LAST_ACTIVITY',
          className: 'date',
          text: ({ lastActiveAt }) => day(lastActiveAt),
        },
        { title: 'Change', className: 'unbroken', cell: ({ name }) => <ChangeLink user={name} wiki={null} /> },
      ]}
    />
  );
}

export function GlobalGroupView({ name }: { name: string }): ReactElement {
  const state = useQuery(GROUP, { name });
  return (
    <>
      <Heading title={name}>
        <Tag>global group</Tag>
        <GraphiqlLink document={GROUP} variables={{ name }} />
      </Heading>
      <Await state={state}>
        {({ globalGroup: group, centralWiki }) =>
          !group ? (
            <Empty>There is no such global group.</Empty>
          ) : (
            <>
              <p>
                {[group.label, group.description].filter(Boolean).join('. ')}{' '}
                <Link to={address('/requests/new', { group: name })}>Ask for it</Link> ·{' '}
                <Link to={address('/log', { group: name })}>Its log</Link>
              </p>
              <Facts
                facts={{
                  'Applies on': `${reach(group)}: ${counted(group.wikis.totalCount, 'wiki')}`,
                  'Wiki set': group.wikiSet && <SetMembers set={group.wikiSet} />,
                  Discussion: group.discussionSeconds > 0 && duration(group.discussionSeconds),
                  Rights: listed(group.rights, (right) => (
                    <RightLink name={right} wiki={(group.wikiSet ? group.wikis.nodes[0] : centralWiki)?.id} />
                  )),
                }}
              />
              <h2>Members</h2>
              <Members group={name} />
            </>
          )
        }
      </Await>
    </>
  );
}
