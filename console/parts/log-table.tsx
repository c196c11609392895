import type { ResultOf } from 'gql.tada';
import type { ReactElement, ReactNode } from 'react';
import { graphql, PAGE_END, WHY } from '../api';
import { usePages } from '../queries';
import { Link, pathOf } from '../router';
import { blockEnd, blockLimits, membershipText, minute, words } from '../text';
import { listed, Tag } from './basics';
import { GroupLink, membershipLinks, WikiLink } from './links';
import { PersonLink } from './person-link';
import { PagedTable, REASON_COLUMN, type Column } from './table';

export const LOG_ENTRY = graphql(`
  fragment Entry on LogEntry {
    id
    cursor
    at
    kind
    wiki {
      id
    }
    loggedOn {
      id
    }
    authority
    performer
    target
    reason
    hiddenParts
    stale
    details
    added {
      group
      expiresAt
    }
    removed
    typedDetails {
      __typename
      ... on BlockDetails {
        expiresAt
        indefinite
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
      ... on RenameDetails {
        from
        to
      }
      ... on AttestationDetails {
        attested: added
        withdrawn: removed
      }
      ... on ExemptionDetails {
        exempt
      }
      ... on GlobalGroupDetails {
        addedRights
        removedRights
        wikiSet
        renamedFrom
        deleted
      }
      ... on WikiSetDetails {
        addedWikis
        removedWikis
        renamedFrom
        deleted
      }
      ... on WikiDetails {
        policy
        visibility
        closed
        connected
      }
      ... on RequestDetails {
        event
        request {
          id
          number
        }
      }
    }
  }
`);

export const LOG = graphql(
  `
    query Log($filter: LogFilter, $first: Int! = 50, $after: String) {
      log(filter: $filter, first: $first, after: $after) {
        edges {
          node {
            ...Entry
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
  [LOG_ENTRY, WHY, PAGE_END],
);

export type Entry = ResultOf<typeof LOG_ENTRY>;

export const VERBS: Record<Entry['kind'], string> = {
  GROUPS: 'Changed groups',
  GLOBAL_GROUPS: 'Changed global groups',
  AUTOPROMOTION: 'Promoted automatically',
  EXPIRY: 'Expired',
  RECONCILIATION: 'Found by sync',
  BLOCK: 'Blocked',
  UNBLOCK: 'Unblocked',
  AUTOBLOCK: 'Autoblocked',
  GLOBAL_BLOCK: 'Blocked globally',
  GLOBAL_UNBLOCK: 'Unblocked globally',
  GLOBAL_BLOCK_EXEMPTION: 'Changed a global block here',
  LOCK: 'Locked',
  UNLOCK: 'Unlocked',
  HIDE: 'Hid the name',
  UNHIDE: 'Showed the name again',
  NEW_USER: 'Created the user',
  NEW_ACCOUNT: 'Created the account',
  RENAME: 'Renamed',
  ATTESTATION: 'Changed attestations',
  GLOBAL_GROUP_DEFINITION: 'Defined the global group',
  WIKI_SET: 'Defined the wiki set',
  WIKI: 'Set up the wiki',
  POLICY: 'Defined the policy',
  IMPORT: 'Imported files',
  REQUEST: 'Request',
  REQUEST_COMMENT: 'Discussion',
};

function signed(added: readonly string[], removed: readonly string[], ...more: (string | false | null)[]): string {
  return [...added.map((item) => `+${item}`), ...removed.map((item) => `−${item}`), ...more].filter(Boolean).join(', ');
}

function particulars({ kind, added, removed, typedDetails: facts, details }: Entry): string {
  switch (facts?.__typename) {
    case 'BlockDetails':
      return [
        (facts.indefinite || facts.expiresAt) && blockEnd(facts),
        blockLimits(kind === 'BLOCK' ? facts : { ...facts, allowOwnTalk: null }),
      ]
        .filter(Boolean)
        .join('; ');
    case 'RenameDetails':
      return [facts.from && `from ${facts.from}`, facts.to && `to ${facts.to}`].filter(Boolean).join(' ');
    case 'AttestationDetails':
      return signed(facts.attested, facts.withdrawn);
    case 'ExemptionDetails':
      return facts.exempt ? 'turned it off' : 'turned it on again';
    case 'GlobalGroupDetails':
      return facts.deleted
        ? 'deleted it'
        : signed(
            facts.addedRights,
            facts.removedRights,
            facts.wikiSet && `limited to ${facts.wikiSet}`,
            facts.renamedFrom && `was ${facts.renamedFrom}`,
          );
    case 'WikiSetDetails':
      return facts.deleted
        ? 'deleted it'
        : signed(facts.addedWikis, facts.removedWikis, facts.renamedFrom && `was ${facts.renamedFrom}`);
    case 'WikiDetails':
      return signed(
        [],
        [],
        facts.policy && `policy ${facts.policy}`,
        facts.visibility && words(facts.visibility),
        facts.closed && 'closed',
        facts.connected && 'connected',
        facts.connected === false && 'disconnected',
      );
    case 'RequestDetails':
      return `request ${facts.request?.number ?? ''}, ${words(facts.event)}`;
    default:
      if (kind !== 'IMPORT') return signed(added.map(membershipText), removed);
      return Object.entries(details as object)
        .flatMap(([what, count]) => (typeof count === 'number' && count > 0 ? `${count} ${what}` : []))
        .join(', ');
  }
}

function whatText(entry: Entry): string {
  return [VERBS[entry.kind], particulars(entry)].filter(Boolean).join(': ');
}

function What({ entry }: { entry: Entry }): ReactElement {
  const { kind, added, removed, typedDetails: facts, hiddenParts, stale, wiki } = entry;
  const groups = [
    ...added.map((held) => <>+{membershipLinks([held], wiki?.id)}</>),
    ...removed.map((name) => (
      <>
        −<GroupLink name={name} wiki={wiki?.id} />
      </>
    )),
  ];
  const request = facts?.__typename === 'RequestDetails' && facts.request;
  return (
    <>
      {groups.length > 0 ? (
        <>
          {VERBS[kind]}: {listed(groups, (link) => link)}
        </>
      ) : request ? (
        <Link to={pathOf('requests', request.number)}>
          Request {request.number}, {words(facts.event)}
        </Link>
      ) : (
        whatText(entry)
      )}{' '}
      {hiddenParts.map((part) => (
        <Tag key={part}>{words(part)} hidden</Tag>
      ))}
      {stale && <Tag tone="warn">not confirmed</Tag>}
    </>
  );
}

function target({ kind, target: name, wiki }: Entry): ReactNode {
  if (!name) return null;
  if (kind === 'GLOBAL_GROUP_DEFINITION') return <GroupLink name={name} wiki={null} />;
  if (kind === 'WIKI') return <WikiLink id={name} />;
  const isAddress = /^(?:\d+(?:\.\d+){3}|[\da-f]*(?::[\da-f]*){2,})(?:\/\d+)?$/i.test(name);
  return isAddress || kind === 'WIKI_SET' || kind === 'POLICY' ? name : <PersonLink name={name} wiki={wiki?.id} />;
}

export const LOG_COLUMNS: Column<Entry>[] = [
  { title: 'When (UTC)', className: 'date', text: ({ at }) => minute(at) },
  { title: 'Target', text: (entry) => entry.target ?? '', cell: target },
  { title: 'What', text: whatText, cell: (entry) => <What entry={entry} /> },
  { title: 'Wiki', text: ({ wiki }) => wiki?.id ?? 'global', cell: ({ wiki }) => <WikiLink id={wiki?.id} /> },
  {
    title: 'By',
    text: ({ performer }) => performer ?? '',
    cell: ({ performer, loggedOn, authority }) =>
      performer ? <PersonLink name={performer} wiki={loggedOn?.id} /> : authority === 'OPERATOR' && 'operator',
  },
  REASON_COLUMN,
];

/** The last changes of one person's groups, on a wiki or globally. */
export function RightsLog({ user, wiki }: { user: string; wiki: string | null }): ReactElement {
  const kinds: Entry['kind'][] = wiki ? ['GROUPS', 'AUTOPROMOTION', 'EXPIRY', 'RECONCILIATION'] : ['GLOBAL_GROUPS'];
  const pages = usePages(LOG, { filter: { target: user, wiki, kinds }, first: 5 }, ({ log }) => log);
  return (
    <>
      <h2>Recent rights log</h2>
      <PagedTable
        name="Recent rights log"
        pages={pages}
        columns={LOG_COLUMNS.filter(({ title }) => title !== 'Target')}
        empty="Their groups here have never changed."
      />
    </>
  );
}
