import type { ResultOf } from 'gql.tada';
import type { ReactElement } from 'react';
import { graphql, PAGE_END, WHY } from '../api';
import { GraphiqlLink, Heading, Tabs } from '../parts/basics';
import { blockDialog, changeExpiryDialog, unblockDialog } from '../parts/block-dialogs';
import { ChangeButton } from '../parts/change';
import { Form, TextField } from '../parts/forms';
import { membershipLinks } from '../parts/links';
import { lockDialog } from '../parts/moderation';
import { PersonLink } from '../parts/person-link';
import { PagedTable, REASON_COLUMN, type Column } from '../parts/table';
import { usePages } from '../queries';
import { navigate, pathOf, useFilters } from '../router';
import { blockEnd, blockLimits, day, membershipText } from '../text';

export const BLOCK_FACTS = graphql(`
  fragment BlockFacts on Block {
    id
    global
    wiki {
      id
    }
    user
    address
    by
    reason
    startedAt
    expiresAt
    exemptWikis
    anonOnly
    allowOwnTalk
    preventAccountCreation
    preventEmail
    partial {
      namespaces
      pages
      actions
    }
  }
`);

const BLOCKS = graphql(
  `
    fragment Blocks on BlockConnection {
      edges {
        node {
          ...BlockFacts
        }
      }
      caveats {
        ...Why
      }
      pageInfo {
        ...PageEnd
      }
    }
  `,
  [BLOCK_FACTS, WHY, PAGE_END],
);
const GLOBAL_BLOCKS = graphql(
  `
    query GlobalBlocks($after: String) {
      globalBlocks(after: $after) {
        ...Blocks
      }
    }
  `,
  [BLOCKS],
);
const LOCAL_BLOCKS = graphql(
  `
    query LocalBlocks($id: ID!, $after: String) {
      wiki(id: $id) {
        blocks(after: $after) {
          ...Blocks
        }
      }
    }
  `,
  [BLOCKS],
);
const LOCKED = graphql(
  `
    query LockedUsers($after: String) {
      globalUsers(locked: true, after: $after) {
        edges {
          node {
            id
            name
            globalMemberships {
              group
              expiresAt
            }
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
  `,
  [WHY, PAGE_END],
);

export type Block = ResultOf<typeof BLOCK_FACTS>;

const targetOf = ({ user, address }: Block): string => user ?? address ?? '';
const homeOf = ({ global, wiki }: Block): string | null => (global ? null : (wiki?.id ?? null));

function termsOf(block: Block): string {
  const exempt = block.exemptWikis.length > 0 && `not on ${block.exemptWikis.join(', ')}`;
  return [blockEnd(block), blockLimits({ ...block, allowOwnTalk: block.global || block.allowOwnTalk }), exempt]
    .filter(Boolean)
    .join('; ');
}

export const BLOCK_COLUMNS: Column<Block>[] = [
  { title: 'Terms', text: termsOf },
  REASON_COLUMN,
  {
    title: 'By',
    text: ({ by }) => by ?? '',
    cell: (block) => block.by && <PersonLink name={block.by} wiki={homeOf(block)} />,
  },
  { title: 'Since', className: 'date', text: ({ startedAt }) => day(startedAt) },
  {
    title: 'Change',
    cell: (block) =>
      targetOf(block) && (
        <>
          <ChangeButton label="Change expiry" dialog={changeExpiryDialog(targetOf(block), homeOf(block), block.id)} />{' '}
          <ChangeButton label="Unblock" dialog={unblockDialog(targetOf(block), homeOf(block), block.id)} />
        </>
      ),
  },
];

const COLUMNS: Column<Block>[] = [
  {
    title: 'Target',
    text: targetOf,
    cell: (block) => (block.user ? <PersonLink name={block.user} wiki={homeOf(block)} /> : block.address),
  },
  ...BLOCK_COLUMNS,
];

export function LocalBlocks({ id }: { id: string }): ReactElement {
  const pages = usePages(LOCAL_BLOCKS, { id }, ({ wiki }) => wiki?.blocks);
  return (
    <>
      <div className="row">
        <ChangeButton label="Block someone" dialog={blockDialog(undefined, id)} />
        <GraphiqlLink document={LOCAL_BLOCKS} variables={{ id }} />
      </div>
      <PagedTable name={`Blocks on ${id}`} pages={pages} columns={COLUMNS} empty="No block is in force here." />
    </>
  );
}

function GlobalBlocks(): ReactElement {
  const pages = usePages(GLOBAL_BLOCKS, {}, ({ globalBlocks }) => globalBlocks);
  return (
    <>
      <div className="row">
        <ChangeButton label="Block someone globally" dialog={blockDialog(undefined, null)} />
        <GraphiqlLink document={GLOBAL_BLOCKS} variables={{}} />
      </div>
      <PagedTable name="Global blocks" pages={pages} columns={COLUMNS} empty="No global block is in force." />
    </>
  );
}

function LockedUsers(): ReactElement {
  const pages = usePages(LOCKED, {}, ({ globalUsers }) => globalUsers);
  return (
    <>
      <div className="row">
        <GraphiqlLink document={LOCKED} variables={{}} />
      </div>
      <PagedTable
        name="Locked users"
        pages={pages}
        empty="Nobody is locked."
        columns={[
          { title: 'Name', text: ({ name }) => name, cell: ({ name }) => <PersonLink name={name} /> },
          {
            title: 'Global groups',
            text: ({ globalMemberships }) => globalMemberships.map(membershipText).join(', '),
            cell: ({ globalMemberships }) => membershipLinks(globalMemberships, null),
          },
          { title: 'Undo', cell: ({ name }) => <ChangeButton label="Unlock" dialog={lockDialog(name, false)} /> },
        ]}
      />
    </>
  );
}

export function BlocksView(): ReactElement {
  const { list } = useFilters();
  return (
    <>
      <Heading title="Blocks" />
      <Tabs
        label="Lists of blocks"
        tabs={[
          ['/blocks', 'Global blocks', !list],
          ['/blocks?list=locked', 'Locked users', list === 'locked'],
          ['/blocks?list=local', 'On one wiki', list === 'local'],
        ]}
      />
      {list === 'local' ? (
        <Form onSubmit={({ wiki = '' }) => navigate(pathOf('wiki', wiki, 'blocks'))}>
          <TextField label="Wiki" name="wiki" required />
          <button>Show its blocks</button>
        </Form>
      ) : list === 'locked' ? (
        <LockedUsers />
      ) : (
        <GlobalBlocks />
      )}
    </>
  );
}
