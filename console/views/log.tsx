import { print } from 'graphql';
import type { ResultOf, VariablesOf } from 'gql.tada';
import { createClient } from 'graphql-ws';
import { useEffect, useState, type ReactElement } from 'react';
import { graphql, send, useQuery } from '../api';
import {
  Await,
  Field,
  Form,
  GraphiqlLink,
  Heading,
  membershipText,
  minute,
  Tag,
  UserLink,
  WikiLink,
} from '../parts/basics';
import { Table, type Column } from '../parts/table';
import { address, navigate } from '../router';
import { useSession } from '../session';

// Fields of one query run side by side, so the cursor is taken in a request of its own, before the page.
const CURSOR = graphql(`
  query LogCursor {
    logCursor
    __type(name: "LogKind") {
      enumValues {
        name
      }
    }
  }
`);

const ENTRY = graphql(`
  fragment Entry on LogEntry {
    sequence
    cursor
    at
    kind
    wiki {
      id
    }
    performer
    target
    reason
    added {
      group
      expiresAt
    }
    removed
  }
`);

const LOG = graphql(
  `
    query Log($filter: LogFilter, $after: String) {
      log(filter: $filter, after: $after, first: 100) {
        nodes {
          ...Entry
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  `,
  [ENTRY],
);

const EVENTS = graphql(
  `
    subscription LogEvents($filter: LogFilter, $after: String) {
      logEvents(filter: $filter, after: $after) {
        ...Entry
      }
    }
  `,
  [ENTRY],
);

type Page = ResultOf<typeof LOG>['log'];
type Entry = Page['nodes'][number];
type Filter = NonNullable<VariablesOf<typeof LOG>['filter']>;

const LIVE_ENTRIES_KEPT = 2000;
const NOT_ABOUT_PEOPLE = ['GLOBAL_GROUP_DEFINITION', 'WIKI_SET', 'WIKI', 'POLICY', 'IMPORT'];

const kindText = (kind: string): string => kind.toLowerCase().replaceAll('_', ' ');
const changeText = ({ added, removed }: Entry): string =>
  [...added.map((held) => `+${membershipText(held)}`), ...removed.map((group) => `−${group}`)].join(', ');

const COLUMNS: Column<Entry>[] = [
  { title: 'When (UTC)', text: ({ at }) => minute(at), className: 'date' },
  {
    title: 'Wiki',
    text: ({ wiki }) => wiki?.id ?? 'global',
    cell: ({ wiki }) => (wiki ? <WikiLink id={wiki.id} /> : 'global'),
  },
  { title: 'Kind', text: ({ kind }) => kindText(kind) },
  {
    title: 'Performer',
    text: ({ performer }) => performer ?? '',
    cell: ({ performer }) => performer && <UserLink name={performer} />,
  },
  {
    title: 'Target',
    text: ({ target }) => target ?? '',
    cell: ({ target, kind }) =>
      target && !NOT_ABOUT_PEOPLE.includes(kind) && !/^[\da-f]*[.:][\da-f.:/]+$/.test(target) ? (
        <UserLink name={target} />
      ) : (
        target
      ),
  },
  { title: 'Change', text: changeText },
  { title: 'Reason', text: ({ reason }) => reason, cell: ({ reason }) => <bdi>{reason}</bdi> },
];

/** Entries as they are stored. After a lost connection it resumes from the last cursor, so none is missed. */
function useLiveEntries(filter: Filter, start: string): { entries: Entry[]; status: string } {
  const { token } = useSession();
  const [entries, setEntries] = useState<Entry[]>([]);
  const [status, setStatus] = useState('connecting');
  useEffect(() => {
    const variables = { filter, after: start };
    const client = createClient({
      url: `${location.origin.replace(/^http/, 'ws')}/graphql`,
      connectionParams: token ? { authorization: `Bearer ${token}` } : {},
      retryAttempts: 8,
      shouldRetry: () => true,
      on: {
        connected: () => setStatus('live'),
        closed: () => setStatus((old) => (old === 'live' ? 'reconnecting' : old)),
      },
    });
    const stop = client.subscribe<ResultOf<typeof EVENTS>>(
      { query: print(EVENTS), variables },
      {
        next: ({ data }) => {
          if (!data) return;
          variables.after = data.logEvents.cursor;
          setEntries((old) => [data.logEvents, ...old].slice(0, LIVE_ENTRIES_KEPT));
        },
        error: (error) =>
          setStatus(`stopped: ${(error as { message: string }[])[0]?.message ?? 'the connection was lost'}`),
        complete: () => undefined,
      },
    );
    return stop;
  }, []);
  return { entries, status };
}

function Entries({ filter, start }: { filter: Filter; start: string }): ReactElement {
  const session = useSession();
  const state = useQuery(LOG, { filter });
  const { entries, status } = useLiveEntries(filter, start);
  const [older, setOlder] = useState<Page[]>([]);
  const [error, setError] = useState('');
  const loadOlder = (after: string | null): void =>
    void send(session, LOG, { filter, after }).then(
      ({ log }) => (setOlder([...older, log]), setError('')),
      ({ message }: Error) => setError(message),
    );
  return (
    <Await state={state}>
      {({ log }) => {
        const { hasNextPage, endCursor } = (older.at(-1) ?? log).pageInfo;
        const rows = new Map(
          [...entries, ...[log, ...older].flatMap(({ nodes }) => nodes)].map((entry) => [entry.sequence, entry]),
        );
        return (
          <>
            <p role="status">
              <Tag tone={status === 'live' ? 'plain' : 'warn'}>{status === 'live' ? '● live' : status}</Tag>
            </p>
            <Table
              name="Log"
              columns={COLUMNS}
              rows={[...rows.values()]}
              empty="No entry matches yet. New ones will appear here."
            />
            {error && (
              <p role="alert" className="notice bad">
                {error}
              </p>
            )}
            {hasNextPage && <button onClick={() => loadOlder(endCursor)}>Load older entries</button>}
          </>
        );
      }}
    </Await>
  );
}

function FilteredLog({ query }: { query: URLSearchParams }): ReactElement {
  const state = useQuery(CURSOR, {});
  const { wiki, performer, target, group, since, kind } = Object.fromEntries(query) as Partial<Record<string, string>>;
  const filter = { wiki, performer, target, group, since, kinds: kind ? ([kind] as Filter['kinds']) : undefined };
  const kinds = (state.data?.__type as { enumValues: { name: string }[] } | undefined)?.enumValues ?? [];
  return (
    <>
      <Heading title="Log">
        <GraphiqlLink document={LOG} variables={{ filter }} />
      </Heading>
      <Form onSubmit={(values) => navigate(address('/log', values))}>
        {['Wiki', 'Performer', 'Target', 'Group'].map((label) => (
          <Field key={label} label={label}>
            <input
              name={label.toLowerCase()}
              defaultValue={query.get(label.toLowerCase()) ?? ''}
              size={10}
              dir="auto"
            />
          </Field>
        ))}
        <Field label="Kind">
          <select name="kind" key={kinds.length} defaultValue={kind}>
            <option value="">any</option>
            {kinds.map(({ name }) => (
              <option key={name} value={name}>
                {kindText(name)}
              </option>
            ))}
          </select>
        </Field>
        <Field label="Since">
          <input name="since" type="date" defaultValue={since} />
        </Field>
        <button>Filter</button>
      </Form>
      <Await state={state}>{({ logCursor }) => <Entries filter={filter} start={logCursor} />}</Await>
    </>
  );
}

export function LogView({ query }: { query: URLSearchParams }): ReactElement {
  return <FilteredLog key={query.toString()} query={query} />;
}
