import type { ReactElement, ReactNode } from 'react';
import { graphql } from '../api';
import { Await, Empty, GraphiqlLink, listed } from '../parts/basics';
import { Form, TextField } from '../parts/forms';
import { GroupLink, RightLink } from '../parts/links';
import { Table } from '../parts/table';
import { useQuery } from '../queries';
import { address, navigate, useFilters } from '../router';

const DIFFERENCE = graphql(`
  query Comparison($id: ID!, $to: ID!) {
    wiki(id: $id) {
      policyDifference(to: $to) {
        group
        setting
        added
        removed
      }
    }
  }
`);

const RIGHTS = ['rights', 'revokes', 'implicitRights'];
const GROUPS = ['group', 'inherits', 'add', 'remove', 'addSelf', 'removeSelf'];

function items(setting: string, names: string[], wiki: string): ReactNode {
  if (RIGHTS.includes(setting)) return listed(names, (name) => <RightLink name={name} wiki={wiki} />);
  if (GROUPS.includes(setting)) return listed(names, (name) => <GroupLink name={name} wiki={wiki} />);
  // A value such as a rate limit has commas of its own.
  return names.map((name) => <div key={name}>{name}</div>);
}

function Differences({ id, to }: { id: string; to: string }): ReactElement {
  return (
    <Await state={useQuery(DIFFERENCE, { id, to })}>
      {({ wiki }) => {
        const rows = wiki?.policyDifference ?? [];
        const onlyThere = rows.flatMap(({ setting, added }) => (setting === 'group' ? added : []));
        return (
          <Table
            name={`${id} compared with ${to}`}
            columns={[
              {
                title: 'Group',
                text: ({ group }) => group ?? '(whole wiki)',
                cell: ({ group }) =>
                  group ? <GroupLink name={group} wiki={onlyThere.includes(group) ? to : id} /> : '(whole wiki)',
              },
              { title: 'Setting', text: ({ setting }) => setting },
              {
                title: `Only on ${id}`,
                text: ({ removed }) => removed.join(', '),
                cell: ({ setting, removed }) => items(setting, removed, id),
              },
              {
                title: `Only on ${to}`,
                text: ({ added }) => added.join(', '),
                cell: ({ setting, added }) => items(setting, added, to),
              },
            ]}
            rows={rows}
            empty={wiki?.policyDifference ? 'The two policies are the same.' : 'There is no such wiki.'}
          />
        );
      }}
    </Await>
  );
}

export function Comparison({ id }: { id: string }): ReactElement {
  const { to } = useFilters();
  return (
    <>
      <Form onSubmit={(values) => navigate(address(location.pathname, values))}>
        <TextField label="Compare with wiki" name="to" key={to} defaultValue={to} required />
        <button>Compare</button>
        <GraphiqlLink document={DIFFERENCE} variables={{ id, to: to ?? id }} />
      </Form>
      {to ? <Differences id={id} to={to} /> : <Empty>Name another wiki to see where the two policies differ.</Empty>}
    </>
  );
}
