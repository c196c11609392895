import type { ResultOf } from 'gql.tada';
import type { ReactElement } from 'react';
import { allPages, graphql, send, useLoad } from '../api';
import {
  Await,
  day,
  Empty,
  Field,
  Form,
  GraphiqlLink,
  Heading,
  membershipText,
  minute,
  Reasons,
  Tag,
  WikiLink,
} from '../parts/basics';
import { Timeline } from '../parts/charts';
import { Table, type Column } from '../parts/table';
import { address, Link, navigate } from '../router';
import type { Session } from '../session';
import { MayThey } from './person-check';

const PERSON = graphql(`
  query Person($name: String!, $after: String) {
    user(name: $name) {
      name
      locked
      hidden
      globalMemberships {
        group
        expiresAt
      }
      tenures {
        group
        wiki {
          id
        }
        startedAt
        endedAt
      }
      accounts(first: 500, after: $after) {
        nodes {
          wiki {
            id
          }
          editCount
          lastEditAt
          memberships {
            group
            expiresAt
          }
          globalGroups {
            name
          }
          blocks {
            reason
            expiresAt
            partial {
              namespaces
            }
          }
        }
        caveats {
          code
          message
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  }
`);

type User = NonNullable<ResultOf<typeof PERSON>['user']>;
type Account = User['accounts']['nodes'][number];

async function loadPerson(session: Session, name: string): Promise<User | null> {
  const { user } = await send(session, PERSON, { name });
  const nodes = await allPages(
    async (after) => (after ? (await send(session, PERSON, { name, after })).user : user)?.accounts,
  );
  return user && { ...user, accounts: { ...user.accounts, nodes } };
}

function blockText({ blocks }: Account): string {
  return (blocks ?? [])
    .map(
      ({ partial, expiresAt, reason }) =>
        `${partial ? 'Partially blocked' : 'Blocked'} ${expiresAt ? `until ${minute(expiresAt)}` : 'indefinitely'}${reason && `: ${reason}`}`,
    )
    .join('; ');
}

function accountColumns(user: string): Column<Account>[] {
  const groups = ({ memberships }: Account): string => memberships.map(membershipText).join(', ');
  return [
    { title: 'Wiki', text: ({ wiki }) => wiki.id, cell: ({ wiki }) => <WikiLink id={wiki.id} /> },
    {
      title: 'Groups',
      text: groups,
      cell: (account) => (
        <>
          {groups(account)} <Link to={address('/change', { wiki: account.wiki.id, user })}>change</Link>
        </>
      ),
    },
    { title: 'Global groups that apply', text: ({ globalGroups }) => globalGroups.map(({ name }) => name).join(', ') },
    {
      title: 'Block',
      text: blockText,
      cell: (account) => blockText(account) && <Tag tone="bad">{blockText(account)}</Tag>,
    },
    { title: 'Edits', text: ({ editCount }) => editCount, className: 'number' },
    { title: 'Last edit', text: ({ lastEditAt }) => day(lastEditAt), className: 'date' },
  ];
}

function Details({ user }: { user: User }): ReactElement {
  const { name, globalMemberships, accounts, tenures } = user;
  return (
    <>
      <p>
        <strong>Global groups:</strong> {globalMemberships.map(membershipText).join(', ') || 'none'}{' '}
        <Link to={address('/change', { user: name })}>change</Link> ·{' '}
        <Link to={address('/log', { target: name })}>their log</Link>
      </p>
      <h2>Accounts</h2>
      <Reasons reasons={accounts.caveats} tone="warn" />
      <Table
        name={`Accounts of ${name}`}
        columns={accountColumns(name)}
        rows={accounts.nodes.toSorted((a, b) => b.memberships.length - a.memberships.length)}
        empty="They have no attached account."
      />
      <h2>Tenures</h2>
      <Timeline
        stretches={tenures.map((tenure) => ({
          ...tenure,
          label: `${tenure.group} ${tenure.wiki ? `on ${tenure.wiki.id}` : '(global)'}`,
        }))}
      />
    </>
  );
}

export function PersonView({ name, query }: { name: string; query: URLSearchParams }): ReactElement {
  const state = useLoad(name, (session) => loadPerson(session, name));
  return (
    <>
      <Heading title={state.data?.name ?? name}>
        {state.data?.locked && <Tag tone="bad">locked</Tag>}
        {state.data?.hidden && <Tag tone="bad">hidden</Tag>}
        <GraphiqlLink document={PERSON} variables={{ name }} />
      </Heading>
      <Await state={state}>
        {(user) => (
          <>
            {user ? (
              <Details user={user} />
            ) : (
              <Empty>There is no global user of this name. An account on one wiki can still be checked below.</Empty>
            )}
            <MayThey user={name} home={user?.accounts.nodes[0]?.wiki.id ?? ''} query={query} />
          </>
        )}
      </Await>
    </>
  );
}

export function FindPerson(): ReactElement {
  return (
    <>
      <Heading title="Person">
        <GraphiqlLink document={PERSON} variables={{ name: '' }} />
      </Heading>
      <Form onSubmit={({ name = '' }) => navigate(`/user/${encodeURIComponent(name)}`)}>
        <Field label="User name">
          <input name="name" dir="auto" required />
        </Field>
        <button>Look up</button>
      </Form>
    </>
  );
}
