import type { VariablesOf } from 'gql.tada';
import type { ReactElement } from 'react';
import { graphql } from '../api';
import { Await, Caveats, GraphiqlLink, Reasons } from '../parts/basics';
import { Form, TextField } from '../parts/forms';
import { useQuery } from '../queries';
import { adjust, useFilters } from '../router';

const CHECK = graphql(`
  query MayThey($input: CheckInput!) {
    check(input: $input) {
      allowed
      reasons {
        code
        message
      }
      conditions {
        code
        message
      }
      caveats {
        code
        message
      }
      rateLimits {
        count
        seconds
      }
    }
  }
`);

type Input = VariablesOf<typeof CHECK>['input'];

const ACTIONS: NonNullable<Input['action']>[] = [
  'READ',
  'EDIT',
  'MOVE',
  'DELETE',
  'PROTECT',
  'UPLOAD',
  'REUPLOAD',
  'UNDELETE',
  'ROLLBACK',
  'CREATE_ACCOUNT',
  'SEND_EMAIL',
  'PURGE',
];

function Decision({ input }: { input: Input }): ReactElement {
  const state = useQuery(CHECK, { input });
  return (
    <Await state={state}>
      {({ check }) => (
        <div role="status" className={`notice ${check.allowed ? 'good' : 'bad'}`}>
          <strong>{check.allowed ? '✓ Yes' : '✕ No'}</strong>
          {check.rateLimits.map(({ count, seconds }) => `, ${count} times in ${seconds} seconds`)}
          <Reasons reasons={[...check.reasons, ...check.conditions]} />
          <Caveats of={check.caveats} />
          <GraphiqlLink document={CHECK} variables={{ input }} />
        </div>
      )}
    </Await>
  );
}

export function MayThey({ user, home }: { user: string; home?: string }): ReactElement {
  const { wiki, what, namespace, title, protection } = useFilters();
  const action = ACTIONS.find((name) => name === what);
  const page = { namespace: Number(namespace) || 0, title, editProtection: protection, moveProtection: protection };
  // Given only a title, a connected wiki is asked about the page.
  const target = title && !namespace && !protection ? { title } : { page };
  return (
    <>
      <h2>May they…?</h2>
      <Form onSubmit={(values) => adjust(values)}>
        <TextField label="On wiki" name="wiki" defaultValue={wiki ?? home} required />
        <TextField label="Action or right" name="what" defaultValue={what ?? 'EDIT'} list="actions" required />
        <datalist id="actions">
          {ACTIONS.map((name) => (
            <option key={name} value={name} />
          ))}
        </datalist>
        <TextField label="Page title" name="title" defaultValue={title} placeholder="such as Talk:Sun" size={24} />
        <button>Check</button>
        <details className="wide" open={!!(namespace ?? protection)}>
          <summary>Describe the page instead, as a managed wiki needs</summary>
          <div className="row">
            <TextField label="Namespace number" name="namespace" type="number" defaultValue={namespace} />
            <TextField label="Protection" name="protection" defaultValue={protection} placeholder="such as sysop" />
          </div>
        </details>
      </Form>
      {wiki && what && <Decision input={{ wiki, user, ...(action ? { action, ...target } : { right: what }) }} />}
    </>
  );
}
