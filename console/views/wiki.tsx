import type { ResultOf } from 'gql.tada';
import type { ReactElement } from 'react';
import { graphql } from '../api';
import { Await, Empty, GraphiqlLink, Heading, Tabs, Tag, type Tab } from '../parts/basics';
import { useQuery } from '../queries';
import { address, pathOf } from '../router';
import { age, words } from '../text';
import { LocalBlocks } from './blocks';
import { Comparison } from './wiki-comparison';
import { GroupSection } from './wiki-members';
import { RightSection } from './wiki-right';
import { GiveTake, Permissions } from './wiki-tables';

const WIKI = graphql(`
  query Wiki($id: ID!) {
    wiki(id: $id) {
      id
      visibility
      closed
      central
      historySince
      sync {
        lastSyncedAt
        lastError
        stale
      }
      groups {
        name
        label
        implicit
      }
    }
  }
`);

const SECTIONS = {
  '': 'Permissions',
  grants: 'Give and take',
  members: 'Groups',
  blocks: 'Blocks',
  compare: 'Compare',
};

function Section({
  wiki,
  section,
  item,
}: {
  wiki: NonNullable<ResultOf<typeof WIKI>['wiki']>;
  section: string;
  item: string;
}): ReactElement {
  const { id } = wiki;
  if (section === 'right') return <RightSection id={id} name={item} />;
  if (section === 'grants') return <GiveTake id={id} />;
  if (section === 'members') return <GroupSection id={id} groups={wiki.groups} since={wiki.historySince} />;
  if (section === 'blocks') return <LocalBlocks id={id} />;
  return section === 'compare' ? <Comparison id={id} /> : <Permissions id={id} />;
}

export function WikiView({ id, section, item }: { id: string; section: string; item: string }): ReactElement {
  const state = useQuery(WIKI, { id });
  const { visibility, closed, central, sync } = state.data?.wiki ?? {};
  const base = pathOf('wiki', id);
  return (
    <>
      <Heading title={id}>
        {visibility && <Tag>{words(visibility)}</Tag>}
        {closed && <Tag>closed</Tag>}
        {central && <Tag>central wiki</Tag>}
        {sync && (
          <Tag tone={sync.stale ? 'warn' : 'plain'}>
            {sync.lastSyncedAt ? `synced ${age(sync.lastSyncedAt)}` : 'not synced yet'}
          </Tag>
        )}
        {state.data?.wiki === null && <GraphiqlLink document={WIKI} variables={{ id }} />}
      </Heading>
      {sync?.lastError && <p className="notice warn">Its sync is failing. {sync.lastError}</p>}
      <Await state={state}>
        {({ wiki }) =>
          !wiki ? (
            <Empty>There is no such wiki, or it is private and you are not signed in to it.</Empty>
          ) : (
            <>
              <Tabs
                label="This wiki"
                tabs={[
                  ...Object.entries(SECTIONS).map(([key, title]): Tab => [
                    key ? `${base}/${key}` : base,
                    title,
                    key === section,
                  ]),
                  [address('/requests', { show: 'all', wiki: id }), 'Requests', false],
                  [address('/log', { wiki: id }), 'Log', false],
                ]}
              />
              <Section wiki={wiki} section={section} item={item} />
            </>
          )
        }
      </Await>
    </>
  );
}
