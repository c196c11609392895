import type { ReactElement } from 'react';
import { graphql, WHY, type Reason } from '../api';
import { Await, Caveats, Empty, GraphiqlLink, Heading } from '../parts/basics';
import { Form, TextField } from '../parts/forms';
import { WikiLink } from '../parts/links';
import { RightsLog } from '../parts/log-table';
import { PersonLink } from '../parts/person-link';
import { useQuery, type Loaded } from '../queries';
import { address, navigate, useFilters } from '../router';
import { useSession } from '../session';
import { GROUP_OPTION, GroupForm, type Option } from './change-form';

const LOCAL_OPTIONS = graphql(
  `
    query LocalOptions($wiki: ID!, $user: String!, $performer: String) {
      target: account(wiki: $wiki, name: $user) {
        id
        name
        caveats {
          ...Why
        }
        groupOptions(performer: $performer) {
          ...Option
        }
      }
    }
  `,
  [GROUP_OPTION, WHY],
);

const GLOBAL_OPTIONS = graphql(
  `
    query GlobalOptions($user: String!, $performer: String) {
      target: user(name: $user) {
        id
        name
        groupOptions(performer: $performer) {
          ...Option
        }
      }
    }
  `,
  [GROUP_OPTION],
);

interface Found {
  target: { id: string; name: string; groupOptions: Option[]; caveats?: Reason[] } | null;
}

function Target({ wiki, state }: { wiki: string | null; state: Loaded<Found> }): ReactElement {
  return (
    <Await state={state}>
      {({ target }) =>
        !target ? (
          !state.gaps?.length && <Empty>There is no such {wiki ? 'account on that wiki' : 'global user'}.</Empty>
        ) : (
          <>
            <h2>
              <PersonLink name={target.name} wiki={wiki} />{' '}
              {wiki ? (
                <>
                  on <WikiLink id={wiki} />
                </>
              ) : (
                'in global groups'
              )}
            </h2>
            <Caveats of={target.caveats} />
            <GroupForm key={target.id} wiki={wiki} user={target.name} options={target.groupOptions} />
            <RightsLog user={target.name} wiki={wiki} />
          </>
        )
      }
    </Await>
  );
}

export function ChangeView(): ReactElement {
  const { wiki, user } = useFilters();
  // With a credential, a wiki that the token does not stand for can still take the change.
  const { credential, name, signedIn } = useSession();
  const variables = { user: user ?? '', performer: credential && signedIn ? name : null };
  const local = useQuery(LOCAL_OPTIONS, user && wiki ? { ...variables, wiki } : null);
  const global = useQuery(GLOBAL_OPTIONS, user && !wiki ? variables : null);
  return (
    <>
      <Heading title="Change groups">
        {wiki ? (
          <GraphiqlLink document={LOCAL_OPTIONS} variables={{ ...variables, wiki }} />
        ) : (
          <GraphiqlLink document={GLOBAL_OPTIONS} variables={variables} />
        )}
      </Heading>
      <Form key={`${wiki} ${user}`} onSubmit={(values) => navigate(address('/change', values))}>
        <TextField label="User" name="user" defaultValue={user} required />
        <TextField label="Wiki" name="wiki" defaultValue={wiki} placeholder="Empty for global" />
        <button>Show groups</button>
      </Form>
      {user ? (
        <Target wiki={wiki ?? null} state={wiki ? local : global} />
      ) : (
        <Empty>Name a user to see which of their groups you may change.</Empty>
      )}
    </>
  );
}
