import type { ResultOf } from 'gql.tada';
import type { ReactElement } from 'react';
import { graphql, PAGE_END, WHY } from '../api';
import { Caveats, listed, Tag } from '../parts/basics';
import { blockDialog, unblockDialog } from '../parts/block-dialogs';
import { ChangeButton } from '../parts/change';
import { Check } from '../parts/forms';
import { ChangeLink, GroupLink, membershipLinks, WikiLink } from '../parts/links';
import { PagedTable, Table, type Column } from '../parts/table';
import { usePages } from '../queries';
import { adjust, useFilters } from '../router';
import { blockEnd, figure, lastActive, membershipText } from '../text';

export const ACCOUNT_ROW = graphql(
  `
    fragment AccountRow on Account {
      id
      name
      wiki {
        id
      }
      editCount
      lastEditAt
      lastActionAt
      memberships {
        group
        expiresAt
      }
      globalGroups {
        id
        name
      }
      blocks {
        id
        global
        reason
        expiresAt
        partial {
          namespaces
        }
      }
      caveats {
        ...Why
      }
    }
  `,
  [WHY],
);

const ACCOUNTS = graphql(
  `
    query PersonAccounts($name: String!, $withGroups: Boolean!, $after: String) {
      user(name: $name) {
        accounts(withGroups: $withGroups, first: 20, after: $after) {
          totalCount
          edges {
            node {
              ...AccountRow
            }
          }
          caveats {
            ...Why
          }
          pageInfo {
            ...PageEnd
          }
        }
      }
    }
  `,
  [ACCOUNT_ROW, WHY, PAGE_END],
);

export type AccountRow = ResultOf<typeof ACCOUNT_ROW>;

/** With more, only those that hold a group are listed at first: each of the others costs a request to its wiki. */
const FEW_ACCOUNTS = 20;

function localBlocks({ blocks }: AccountRow): string[] {
  return (blocks ?? []).flatMap(({ global, partial, expiresAt, reason }) =>
    global ? [] : `${partial ? 'partially blocked' : 'blocked'} ${blockEnd({ expiresAt })}${reason && `: ${reason}`}`,
  );
}

const COLUMNS: Column<AccountRow>[] = [
  { title: 'Wiki', text: ({ wiki }) => wiki.id, cell: ({ wiki }) => <WikiLink id={wiki.id} /> },
  {
    title: 'Groups',
    text: ({ memberships }) => memberships.map(membershipText).join(', '),
    cell: ({ memberships, wiki }) => membershipLinks(memberships, wiki.id),
  },
  {
    title: 'Global groups here',
    text: ({ globalGroups }) => globalGroups.map(({ name }) => name).join(', '),
    cell: ({ globalGroups }) => listed(globalGroups, ({ name }) => <GroupLink name={name} wiki={null} />),
  },
  {
    title: 'Block',
    className: 'typed',
    text: (account) => localBlocks(account).join('; '),
    cell: (account) =>
      localBlocks(account).map((text) => (
        <Tag key={text} tone="bad">
          {text}
        </Tag>
      )),
  },
  { title: 'Edits', className: 'number', text: ({ editCount }) => editCount },
  { title: 'Last active', className: 'date', text: lastActive },
  {
    title: 'Actions',
    className: 'actions',
    cell: (account) => {
      const blocked = localBlocks(account).length > 0;
      return (
        <>
          <ChangeLink user={account.name} wiki={account.wiki.id} />{' '}
          <ChangeButton
            label={blocked ? 'Unblock' : 'Block'}
            dialog={(blocked ? unblockDialog : blockDialog)(account.name, account.wiki.id)}
          />
        </>
      );
    },
  },
];

/** `first` is the account by which the person was reached. */
export function AttachedAccounts({
  name,
  count,
  first,
}: {
  name: string;
  count: number;
  first?: AccountRow | null;
}): ReactElement {
  const { accounts = count > FEW_ACCOUNTS ? 'groups' : 'all' } = useFilters();
  const pages = usePages(ACCOUNTS, { name, withGroups: accounts === 'groups' }, ({ user }) => user?.accounts);
  const more = first && !pages.nodes.some(({ id }) => id === first.id) ? [first] : [];
  return (
    <>
      <h2>Accounts</h2>
      {count > FEW_ACCOUNTS && (
        <Check
          label={`Only those of the ${figure(count)} that hold a group`}
          checked={accounts === 'groups'}
          onChange={({ target }) => adjust({ accounts: target.checked ? 'groups' : 'all' })}
        />
      )}
      <Caveats of={[...more, ...pages.nodes].flatMap(({ caveats }) => caveats)} />
      <PagedTable
        name={`Accounts of ${name}`}
        pages={pages}
        newer={more}
        columns={COLUMNS}
        empty="They have no such account."
      />
    </>
  );
}

export function UnattachedAccounts({ accounts }: { accounts: AccountRow[] }): ReactElement {
  return (
    <>
      <h2>Accounts that belong to no global user</h2>
      <Caveats of={accounts.flatMap(({ caveats }) => caveats)} />
      <Table name="Unattached accounts" rows={accounts} columns={COLUMNS} empty="" />
    </>
  );
}
