import type { ReactElement } from 'react';
import { graphql, PAGE_END, WHY } from '../api';
import { Await, Caveats, Facts, GraphiqlLink, listed } from '../parts/basics';
import { Form, TextField } from '../parts/forms';
import { GroupLink, homedGroup, HomedGroupLink } from '../parts/links';
import { PersonLink } from '../parts/person-link';
import { PagedTable, Table } from '../parts/table';
import { usePages, useQuery } from '../queries';
import { navigate, pathOf } from '../router';
import { lastActive, words } from '../text';

const RIGHT = graphql(
  `
    query Right($id: ID!, $name: String!) {
      wiki(id: $id) {
        right(name: $name) {
          id
          label
          description
          caveats {
            ...Why
          }
          groups {
            id
            name
          }
          globalGroups {
            id
            name
          }
          revokedBy {
            id
            name
          }
        }
      }
    }
  `,
  [WHY],
);

const HOLDERS = graphql(
  `
    query Holders($id: ID!, $name: String!, $after: String) {
      wiki(id: $id) {
        right(name: $name) {
          holders(after: $after) {
            edges {
              node {
                name
                account {
                  id
                  lastEditAt
                  lastActionAt
                }
                sources {
                  code
                  message
                  group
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

const PATHS = graphql(`
  query EscalationPaths($id: ID!, $name: String!) {
    wiki(id: $id) {
      right(name: $name) {
        escalationPaths {
          group
          wiki
          steps {
            action
            group
            wiki
          }
        }
      }
    }
  }
`);

function Holders({ id, name: right }: { id: string; name: string }): ReactElement {
  const pages = usePages(HOLDERS, { id, name: right }, ({ wiki }) => wiki?.right.holders);
  const home = (code: string): string | null => (code === 'GRANTED_BY_GLOBAL_GROUP' ? null : id);
  return (
    <PagedTable
      name={`Holders of ${right} on ${id}`}
      pages={pages}
      empty="Nobody holds it here."
      columns={[
        {
          title: 'Name',
          text: ({ name }) => name,
          cell: ({ name, account }) => <PersonLink name={name} wiki={account && id} />,
        },
        {
          title: 'Through',
          text: ({ sources }) =>
            sources.map(({ code, group, message }) => (group ? homedGroup(group, home(code), id) : message)).join(', '),
          cell: ({ sources }) =>
            listed(sources, ({ code, group, message }) =>
              group ? <HomedGroupLink group={group} wiki={home(code)} on={id} /> : message,
            ),
        },
        {
          title: 'Last active here',
          className: 'date',
          text: ({ account }) => (account ? lastActive(account) : 'no account yet'),
        },
      ]}
    />
  );
}

function EscalationPaths({ id, name }: { id: string; name: string }): ReactElement {
  return (
    <Await state={useQuery(PATHS, { id, name })}>
      {({ wiki }) => (
        <Table
          name={`Ways to ${name}`}
          rows={wiki?.right.escalationPaths.filter(({ steps }) => steps.length > 0) ?? []}
          empty="No other group can give it to itself."
          columns={[
            {
              title: 'Members of',
              text: (path) => homedGroup(path.group, path.wiki, id),
              cell: (path) => <HomedGroupLink {...path} on={id} />,
            },
            {
              title: 'Steps',
              text: ({ steps }) =>
                steps.map((step) => `${words(step.action)} ${homedGroup(step.group, step.wiki, id)}`).join(', '),
              cell: ({ steps }) =>
                listed(steps, (step) => (
                  <>
                    {words(step.action)} <HomedGroupLink {...step} on={id} />
                  </>
                )),
            },
          ]}
        />
      )}
    </Await>
  );
}

/** Who holds a right on a wiki, and through what. */
export function RightSection({ id, name }: { id: string; name: string }): ReactElement {
  const state = useQuery(RIGHT, { id, name });
  const local = ({ name: group }: { name: string }): ReactElement => <GroupLink name={group} wiki={id} />;
  return (
    <>
      <div className="heading">
        <h2>Who has {name}</h2>
        <GraphiqlLink document={HOLDERS} variables={{ id, name }} />
      </div>
      <Await state={state}>
        {({ wiki }) => (
          <>
            <Caveats of={wiki?.right.caveats} />
            <Facts
              facts={{
                'It allows': wiki?.right.description ?? wiki?.right.label,
                'Local groups': listed(wiki?.right.groups, local) ?? 'none',
                'Global groups':
                  listed(wiki?.right.globalGroups, (group) => <GroupLink name={group.name} wiki={null} />) ?? 'none',
                'Revoked by': listed(wiki?.right.revokedBy, local),
              }}
            />
          </>
        )}
      </Await>
      <Holders id={id} name={name} />
      <h2>Who could give it to themselves</h2>
      <EscalationPaths id={id} name={name} />
      <Form onSubmit={({ wiki = '' }) => navigate(pathOf('wiki', wiki, 'right', name))}>
        <TextField label="The same on another wiki" name="wiki" required />
        <button>Show</button>
      </Form>
    </>
  );
}
