import type { ReactElement } from 'react';
import { graphql, useQuery } from '../api';
import { Await, Empty, GraphiqlLink, Heading, minute, Tag } from '../parts/basics';
import { address, Link } from '../router';
import { Comparison } from './wiki-comparison';
import { Members } from './wiki-members';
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
      }
      groups {
        name
        label
        implicit
      }
    }
  }
`);

const SECTIONS = { '': 'Permissions', grants: 'Give and take', members: 'Members', compare: 'Compare' };

export function WikiView({
  id,
  section,
  query,
}: {
  id: string;
  section: string;
  query: URLSearchParams;
}): ReactElement {
  const state = useQuery(WIKI, { id });
  const { visibility, closed, central, sync } = state.data?.wiki ?? {};
  const base = `/wiki/${encodeURIComponent(id)}`;
  return (
    <>
      <Heading title={id}>
        {visibility && <Tag>{visibility.toLowerCase()}</Tag>}
        {closed && <Tag>closed</Tag>}
        {central && <Tag>central wiki</Tag>}
        {sync && <Tag>{sync.lastSyncedAt ? `synced ${minute(sync.lastSyncedAt)}` : 'not synced yet'}</Tag>}
        {state.data?.wiki === null && <GraphiqlLink document={WIKI} variables={{ id }} />}
      </Heading>
      {sync?.lastError && <p className="notice warn">{sync.lastError}</p>}
      <Await state={state}>
        {({ wiki }) =>
          !wiki ? (
            <Empty>There is no such wiki, or it is private and you are not signed in to it.</Empty>
          ) : (
            <>
              <nav className="tabs" aria-label="This wiki">
                {Object.entries(SECTIONS).map(([key, title]) => (
                  <Link key={key} to={key ? `${base}/${key}` : base} current={key === section}>
                    {title}
                  </Link>
                ))}
                <Link to={address('/log', { wiki: id })}>Log</Link>
              </nav>
              {section === 'grants' ? (
                <GiveTake id={id} />
              ) : section === 'members' ? (
                <Members id={id} groups={wiki.groups} since={wiki.historySince} chosen={query.get('group')} />
              ) : section === 'compare' ? (
                <Comparison id={id} to={query.get('to')} />
              ) : (
                <Permissions id={id} search={query.get('right') ?? ''} />
              )}
            </>
          )
        }
      </Await>
    </>
  );
}
