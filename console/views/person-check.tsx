import type { VariablesOf } from 'gql.tada';
import type { ReactElement } from 'react';
import { graphql, useQuery } from '../api';
import { Await, Field, Form, GraphiqlLink, Reasons } from '../parts/basics';
import { address, navigate } from '../router';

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

function Answer({ input }: { input: Input }): ReactElement {
  const state = useQuery(CHECK, { input });
  return (
    <Await state={state}>
      {({ check }) => (
        <div role="status" className={`notice ${check.allowed ? 'good' : 'bad'}`}>
          <strong>{check.allowed ? '✓ Yes' : '✕ No'}</strong>
          {check.rateLimits.map(({ count, seconds }) => `, ${count} times in ${seconds} seconds`)}
          <Reasons reasons={[...check.reasons, ...check.conditions]} tone="plain" />
          <Reasons reasons={check.caveats} tone="warn" />
          <GraphiqlLink document={CHECK} variables={{ input }} />
        </div>
      )}
    </Await>
  );
}

export function MayThey({ user, home, query }: { user: string; home: string; query: URLSearchParams }): ReactElement {
  const {
    wiki,
    what,
    namespace = '0',
    title,
    protection,
  } = Object.fromEntries(query) as Partial<Record<string, string>>;
  const action = ACTIONS.find((name) => name === what);
  const page = { namespace: Number(namespace) || 0, title, editProtection: protection, moveProtection: protection };
  // Given only a title, a connected wiki is asked about the page.
  const target = title && page.namespace === 0 && !protection ? { title } : { page };
  return (
    <>
      <h2>May they…?</h2>
      <Form onSubmit={(values) => navigate(address(location.pathname, values), true)}>
        <Field label="On wiki">
          <input name="wiki" defaultValue={wiki ?? home} size={12} required />
        </Field>
        <Field label="Action or right">
          <input name="what" defaultValue={what ?? 'EDIT'} list="actions" size={16} required />
        </Field>
        <datalist id="actions">
          {ACTIONS.map((name) => (
            <option key={name} value={name} />
          ))}
        </datalist>
        <Field label="Namespace">
          <input name="namespace" type="number" defaultValue={namespace} />
        </Field>
        <Field label="Page title">
          <input name="title" defaultValue={title} dir="auto" size={16} />
        </Field>
        <Field label="Protection">
          <input name="protection" defaultValue={protection} placeholder="such as sysop" size={14} />
        </Field>
        <button>Check</button>
      </Form>
      {wiki && what && <Answer input={{ wiki, user, ...(action ? { action, ...target } : { right: what }) }} />}
    </>
  );
}
