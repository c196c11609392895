import type { ResultOf } from 'gql.tada';
import { useEffect, useState, type ReactElement } from 'react';
import { graphql } from '../api';
import { Await, Empty, GraphiqlLink, Heading, Tag } from '../parts/basics';
import { blockDialog, unblockDialog } from '../parts/block-dialogs';
import { ChangeButton } from '../parts/change';
import { Timeline } from '../parts/charts';
import { ChangeLink, membershipLinks } from '../parts/links';
import { lockDialog, removeAllDialog } from '../parts/moderation';
import { splitName } from '../parts/search';
import { Table } from '../parts/table';
import { useQuery } from '../queries';
import { address, Link, pathOf } from '../router';
import { BLOCK_COLUMNS, BLOCK_FACTS } from './blocks';
import { ACCOUNT_ROW, AttachedAccounts, UnattachedAccounts, type AccountRow } from './person-accounts';
import { MayThey } from './person-check';

const PERSON = graphql(
  `
    query Person($name: String!, $wiki: ID!, $onWiki: Boolean!) {
      wiki(id: $wiki) @include(if: $onWiki) {
        id
      }
      account(wiki: $wiki, name: $name) @include(if: $onWiki) {
        ...AccountRow
        user {
          id
        }
      }
      people(prefix: $name, first: 1) @skip(if: $onWiki) {
        nodes {
          name
          unattachedAccounts {
            ...AccountRow
          }
        }
      }
      user(name: $name) {
        id
        name
        locked
        hidden
        globalMemberships {
          group
          expiresAt
        }
        globalBlocks {
          ...BlockFacts
        }
        accounts(first: 1) {
          totalCount
          nodes {
            id
            wiki {
              id
            }
          }
        }
        tenures {
          group
          wiki {
            id
          }
          startedAt
          endedAt
        }
      }
    }
  `,
  [ACCOUNT_ROW, BLOCK_FACTS],
);

type User = NonNullable<ResultOf<typeof PERSON>['user']>;

function Actions({ name, user, wiki }: { name: string; user: User | null; wiki?: string }): ReactElement {
  const blocked = !!user?.globalBlocks?.length;
  return (
    <div className="row" role="group" aria-label="Actions">
      {user && <ChangeButton label={user.locked ? 'Unlock' : 'Lock'} dialog={lockDialog(name, !user.locked)} />}
      {user && (
        <ChangeButton
          label={blocked ? 'Unblock globally' : 'Block globally'}
          dialog={(blocked ? unblockDialog : blockDialog)(name, null)}
        />
      )}
      <ChangeButton label="Block on a wiki" dialog={blockDialog(name, undefined, wiki)} />
      {user && <ChangeButton label="Remove every group" dialog={removeAllDialog(name)} />}
    </div>
  );
}

function Details({
  name,
  user,
  named,
  unattached,
}: {
  name: string;
  user: User | null;
  named?: AccountRow | null;
  unattached: AccountRow[];
}): ReactElement {
  const home =
    named?.wiki.id ??
    user?.tenures.findLast(({ wiki }) => wiki)?.wiki?.id ??
    (user?.accounts.nodes[0] ?? unattached[0])?.wiki.id;
  return (
    <>
      <Actions name={name} user={user} wiki={home} />
      <p>
        {user && (
          <>
            Global groups: {membershipLinks(user.globalMemberships, null) ?? 'none'}.{' '}
            <ChangeLink user={name} wiki={null} /> ·{' '}
          </>
        )}
        <Link to={address('/log', { target: name })}>Their log</Link> ·{' '}
        <Link to={address('/log', { performer: name })}>What they did</Link> ·{' '}
        <Link to={address('/requests', { show: 'all', user: name })}>Their requests</Link>
      </p>
      {!!user?.globalBlocks?.length && (
        <>
          <h2>Global block</h2>
          <Table name="Global blocks on them" rows={user.globalBlocks} columns={BLOCK_COLUMNS} empty="" />
        </>
      )}
      {user && <AttachedAccounts name={name} count={user.accounts.totalCount} first={named} />}
      {unattached.length > 0 && <UnattachedAccounts accounts={unattached} />}
      {user && (
        <>
          <h2>Tenures</h2>
          <Timeline stretches={user.tenures} />
        </>
      )}
      <MayThey user={name} home={home} />
    </>
  );
}

export function PersonView({ typed }: { typed: string }): ReactElement {
  const [before, after] = splitName(typed);
  // An old name can hold an @ of its own.
  const [whole, setWhole] = useState(false);
  const [asked, wiki] = whole ? [typed] : [before, after];
  const variables = { name: asked, wiki: wiki ?? '', onWiki: wiki !== undefined };
  const state = useQuery(PERSON, variables);
  const { account, people, wiki: found } = state.data ?? {};
  useEffect(() => void (found === null && setWhole(true)), [found]);
  const unanswered = account === null && !!state.gaps?.length;
  // An unattached account is not its namesake's.
  const user = unanswered || (account && !account.user) ? null : (state.data?.user ?? null);
  const namesake = people?.nodes.find(
    ({ name }) => name.toLowerCase() === (user?.name ?? asked.replaceAll('_', ' ')).toLowerCase(),
  );
  const unattached = account && !user ? [account] : (namesake?.unattachedAccounts ?? []);
  const name = user?.name ?? unattached[0]?.name;
  return (
    <>
      <Heading title={name ?? typed}>
        {user?.locked && <Tag tone="bad">locked</Tag>}
        {!!user?.globalBlocks?.length && <Tag tone="bad">globally blocked</Tag>}
        {account?.blocks?.some(({ global }) => !global) && <Tag tone="bad">blocked on {wiki}</Tag>}
        {user?.hidden && <Tag tone="bad">hidden</Tag>}
        <GraphiqlLink document={PERSON} variables={variables} />
      </Heading>
      <Await state={state}>
        {() =>
          unanswered ? (
            <Empty>
              It is not known whose account this is. <Link to={pathOf('user', asked)}>See the global user {asked}</Link>
              .
            </Empty>
          ) : name === undefined ? (
            <Empty>There is nobody of this name. For an account on one wiki, search for Name@wiki.</Empty>
          ) : (
            <>
              {wiki && account === null && <p className="notice warn">They have no account on {wiki}.</p>}
              <Details name={name} user={user} named={account} unattached={unattached} />
            </>
          )
        }
      </Await>
    </>
  );
}
