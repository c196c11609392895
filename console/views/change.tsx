import type { ReactElement } from 'react';
import { graphql, send, useLoad } from '../api';
import { Await, Empty, Field, Form, GraphiqlLink, Heading } from '../parts/basics';
import { address, navigate } from '../router';
import { useSession, type Session } from '../session';
import { ChangeForm, type Option } from './change-form';

const OPTION = graphql(`
  fragment Option on GroupOption {
    group
    membership {
      expiresAt
    }
    authority
    refusals {
      message
    }
  }
`);

const LOCAL_OPTIONS = graphql(
  `
    query LocalOptions($wiki: ID!, $user: String!, $performer: String) {
      account(wiki: $wiki, name: $user) {
        groupOptions(performer: $performer) {
          ...Option
        }
      }
    }
  `,
  [OPTION],
);

const GLOBAL_OPTIONS = graphql(
  `
    query GlobalOptions($user: String!, $performer: String) {
      user(name: $user) {
        groupOptions(performer: $performer) {
          ...Option
        }
      }
    }
  `,
  [OPTION],
);

const CONNECTED = graphql(`
  query Connected($wiki: ID!) {
    wiki(id: $wiki) {
      connected
    }
    centralWiki {
      connected
    }
  }
`);

async function loadOptions(
  session: Session,
  wiki: string | null,
  user: string,
): Promise<{ options: Option[]; unknownPerformer: boolean } | null> {
  const kept = await send(session, CONNECTED, { wiki: wiki ?? '' });
  const throughWiki = !!session.credential && !!(wiki ? kept.wiki : kept.centralWiki)?.connected;
  const performer = throughWiki ? session.name : undefined;
  const target = wiki
    ? (await send(session, LOCAL_OPTIONS, { wiki, user, performer })).account
    : (await send(session, GLOBAL_OPTIONS, { user, performer })).user;
  return target && { options: target.groupOptions, unknownPerformer: throughWiki && !performer && !session.token };
}

function Target({ wiki, user }: { wiki: string | null; user: string }): ReactElement {
  const { version } = useSession();
  const state = useLoad([wiki, user], (session) => loadOptions(session, wiki, user));
  return (
    <Await state={state}>
      {(found) =>
        found ? (
          <ChangeForm key={version} wiki={wiki} user={user} {...found} onChanged={state.reload} />
        ) : (
          <Empty>There is no such {wiki ? 'account on that wiki' : 'global user'}.</Empty>
        )
      }
    </Await>
  );
}

export function ChangeView({ query }: { query: URLSearchParams }): ReactElement {
  const [wiki, user] = [query.get('wiki'), query.get('user')];
  return (
    <>
      <Heading title="Change groups">
        {wiki ? (
          <GraphiqlLink document={LOCAL_OPTIONS} variables={{ wiki, user: user ?? '' }} />
        ) : (
          <GraphiqlLink document={GLOBAL_OPTIONS} variables={{ user: user ?? '' }} />
        )}
      </Heading>

      <Form onSubmit={(values) => navigate(address('/change', values))}>
        <Field label="User">
          <input name="user" key={user} defaultValue={user ?? ''} dir="auto" required />
        </Field>
        <Field label="Wiki">
          <input name="wiki" key={wiki} defaultValue={wiki ?? ''} placeholder="Empty for global groups" />
        </Field>
        <button>Show groups</button>
      </Form>
      {user ? (
        <Target key={`${wiki} ${user}`} wiki={wiki} user={user} />
      ) : (
        <Empty>Name a user to see which of their groups you may change.</Empty>
      )}
    </>
  );
}
