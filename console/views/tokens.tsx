import type { ResultOf } from 'gql.tada';
import { useState, type ReactElement } from 'react';
import { graphql, send } from '../api';
import { Alert, Await, Empty, GraphiqlLink, Heading, Tag } from '../parts/basics';
import { Check, Form, TextField, type Values } from '../parts/forms';
import { Table, useWork } from '../parts/table';
import { useQuery } from '../queries';
import { noteChange, useSession } from '../session';
import { counted, minute, typedList, words } from '../text';
import { SignInButton } from './sign-in';

const TOKENS = graphql(`
  query Tokens {
    tokens {
      id
      label
      origin
      current
      readOnly
      wikis
      rights
      createdAt
      expiresAt
    }
  }
`);
const CREATE = graphql(`
  mutation CreateToken($input: CreateTokenInput!) {
    createToken(input: $input) {
      token
      refusals {
        message
      }
    }
  }
`);
const REVOKE = graphql(`
  mutation RevokeToken($id: ID!) {
    revokeToken(input: { id: $id }) {
      refusals {
        message
      }
    }
  }
`);

function limits({ readOnly, wikis, rights }: ResultOf<typeof TOKENS>['tokens'][number]): string {
  const some =
    rights && (rights.length > 5 ? counted(rights.length, 'right') : `rights: ${rights.join(', ') || 'none'}`);
  return [readOnly && 'read-only', wikis && `only on ${wikis.join(', ')}`, some].filter(Boolean).join('; ') || 'none';
}

function OwnTokens(): ReactElement {
  const session = useSession();
  const state = useQuery(TOKENS, {});
  const { error, run } = useWork();
  const [secret, setSecret] = useState<string | null>(null);
  const settle = ({ refusals }: { refusals: { message: string }[] }): void => {
    if (refusals.length > 0) throw new Error(refusals.map(({ message }) => message).join(' '));
    noteChange();
  };
  async function create({ label, expiry, wikis, rights, readOnly }: Values): Promise<void> {
    const { createToken } = await send(session, CREATE, {
      input: {
        label,
        expiry: expiry || null,
        wikis: typedList(wikis),
        rights: typedList(rights),
        readOnly: !!readOnly,
      },
    });
    setSecret(createToken.token);
    settle(createToken);
  }
  return (
    <>
      {!session.credential && (
        <p>
          Changes on connected wikis also need your wiki credential. <SignInButton label="Add your wiki credential" />
        </p>
      )}
      <Await state={state}>
        {({ tokens }) => (
          <Table
            name="Your tokens"
            rows={tokens}
            empty="The operator's tokens are listed on the command line."
            columns={[
              {
                title: 'Label',
                text: ({ label, id }) => label || id,
                cell: ({ label, origin, current }) => (
                  <>
                    <bdi>{label || `From the ${words(origin)}`}</bdi> {current && <Tag>in use here</Tag>}
                  </>
                ),
              },
              { title: 'Limits', text: limits },
              { title: 'Made', className: 'date', text: ({ createdAt }) => minute(createdAt) },
              { title: 'Expires', className: 'date', text: ({ expiresAt }) => minute(expiresAt) || 'never' },
              {
                title: 'Revoke',
                cell: ({ id }) => (
                  <button
                    onClick={() =>
                      confirm('Revoke this token, and any made with it? That cannot be undone.') &&
                      run(async () => settle((await send(session, REVOKE, { id })).revokeToken))
                    }
                  >
                    Revoke
                  </button>
                ),
              },
            ]}
          />
        )}
      </Await>
      <h2>A token for a tool</h2>
      <Form onSubmit={(values) => run(() => create(values))}>
        <TextField label="What for" name="label" required />
        <TextField label="Expiry" name="expiry" placeholder="30 days" />
        <TextField label="Only on these wikis" name="wikis" placeholder="any" />
        <TextField label="Only these rights" name="rights" placeholder="any" />
        <Check label="Read-only" name="readOnly" defaultChecked />
        <button className="primary">Make a token</button>
      </Form>
      <Alert>{error}</Alert>
      {secret && (
        <p role="status" className="notice good">
          Copy it now, since it is not shown again: <code>{secret}</code>
        </p>
      )}
    </>
  );
}

export function TokensView(): ReactElement {
  const { token } = useSession();
  return (
    <>
      <Heading title="Your tokens">
        <GraphiqlLink document={TOKENS} variables={{}} />
      </Heading>
      {token ? (
        <OwnTokens key={token} />
      ) : (
        <Empty>
          <SignInButton label="Sign in to see them" />
        </Empty>
      )}
    </>
  );
}
