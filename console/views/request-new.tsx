import type { ReactElement } from 'react';
import { graphql, send } from '../api';
import { Await, Empty, GraphiqlLink, Heading } from '../parts/basics';
import { ChangeForm, type Outcome } from '../parts/change';
import { Field, Form, TextField, type Values } from '../parts/forms';
import { useQuery } from '../queries';
import { address, navigate, pathOf, useFilters } from '../router';
import { useSession, type Session } from '../session';
import { chosenGroups, GROUP_OPTION, GroupChoice, type Option } from './change-form';
import { REQUEST_OUTCOME } from './request-actions';
import { SignInButton } from './sign-in';

const CHOICES = graphql(
  `
    query RequestChoices($wiki: ID!, $user: String!, $local: Boolean!) {
      account(wiki: $wiki, name: $user) @include(if: $local) {
        id
        name
        groupOptions {
          ...Option
        }
      }
      user(name: $user) @skip(if: $local) {
        id
        name
        groupOptions {
          ...Option
        }
      }
    }
  `,
  [GROUP_OPTION],
);

const ASK = graphql(
  `
    mutation RequestGroups($input: RequestGroupsInput!) {
      outcome: requestGroups(input: $input) {
        ...RequestOutcome
        request {
          id
          number
        }
      }
    }
  `,
  [REQUEST_OUTCOME],
);

function RequestForm({ wiki, user, options }: { wiki: string | null; user: string; options: Option[] }): ReactElement {
  const { group: wanted } = useFilters();
  async function run(session: Session, values: Values, dryRun: boolean): Promise<Outcome> {
    const { outcome } = await send(session, ASK, {
      input: { wiki, user, reason: values.reason, dryRun, ...chosenGroups(values, options) },
    });
    if (outcome.request) navigate(pathOf('requests', outcome.request.number));
    return {
      ...outcome,
      effect: user === session.name ? 'Opens a request. It grants nothing yet.' : `Nominates ${user}, who must accept.`,
    };
  }
  return (
    <div className="card">
      <ChangeForm verb="Send the request" run={run}>
        <fieldset>
          <legend>
            The groups that <bdi>{user}</bdi> should have
          </legend>
          <ul className="choices">
            {options.map(({ group, definition, membership }) => (
              <GroupChoice
                key={group}
                group={group}
                label={definition?.label}
                held={membership}
                wanted={group === wanted}
              />
            ))}
          </ul>
        </fieldset>
        <Field label="Why" wide>
          <textarea name="reason" rows={4} maxLength={2000} dir="auto" />
        </Field>
      </ChangeForm>
    </div>
  );
}

export function NewRequestView(): ReactElement {
  const { name, token } = useSession();
  const { wiki, user = name, group } = useFilters();
  const variables = { wiki: wiki ?? '', user: user ?? '', local: !!wiki };
  const state = useQuery(CHOICES, token && user ? variables : null);
  return (
    <>
      <Heading title="Ask for a group">
        <GraphiqlLink document={CHOICES} variables={variables} />
      </Heading>
      <Form key={`${wiki} ${user}`} onSubmit={(values) => navigate(address('/requests/new', { ...values, group }))}>
        <TextField label="For whom" name="user" defaultValue={user} required />
        <TextField label="Wiki" name="wiki" defaultValue={wiki} placeholder="Empty for global" />
        <button>Show groups</button>
      </Form>
      {!token && (
        <Empty>
          <SignInButton label="Sign in to ask" />
        </Empty>
      )}
      {token && user && (
        <Await state={state}>
          {({ account, user: global }) => {
            const target = account ?? global;
            return target ? (
              <RequestForm key={target.id} wiki={wiki ?? null} user={target.name} options={target.groupOptions} />
            ) : (
              <Empty>There is no such {wiki ? 'account on that wiki' : 'global user'}.</Empty>
            );
          }}
        </Await>
      )}
    </>
  );
}
