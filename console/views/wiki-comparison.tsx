import type { ReactElement } from 'react';
import { graphql, useQuery } from '../api';
import { Await, Empty, Field, Form, GraphiqlLink } from '../parts/basics';
import { Table } from '../parts/table';
import { address, navigate } from '../router';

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

function Differences({ id, to }: { id: string; to: string }): ReactElement {
  const state = useQuery(DIFFERENCE, { id, to });
  return (
    <Await state={state}>
      {({ wiki }) => (
        <Table
          name={`${id} compared with ${to}`}
          columns={[
            { title: 'Group', text: ({ group }) => group ?? '(whole wiki)' },
            { title: 'Setting', text: ({ setting }) => setting },
            { title: `Only on ${id}`, text: ({ removed }) => removed.join(', ') },
            { title: `Only on ${to}`, text: ({ added }) => added.join(', ') },
          ]}
          rows={wiki?.policyDifference ?? []}
          empty={wiki?.policyDifference ? 'The two policies are the same.' : 'There is no such wiki.'}
        />
      )}
    </Await>
  );
}

export function Comparison({ id, to }: { id: string; to: string | null }): ReactElement {
  return (
    <>
      <Form onSubmit={(values) => navigate(address(location.pathname, values))}>
        <Field label="Compare with wiki">
          <input name="to" key={to} defaultValue={to ?? ''} required />
        </Field>
        <button>Compare</button>
        <GraphiqlLink document={DIFFERENCE} variables={{ id, to: to ?? id }} />
      </Form>
      {to ? <Differences id={id} to={to} /> : <Empty>Name another wiki to see where the two policies differ.</Empty>}
    </>
  );
}
