import type { ResultOf, VariablesOf } from 'gql.tada';
import { print } from 'graphql';
import { createClient } from 'graphql-ws';
import { useEffect, useState, type ReactElement } from 'react';
import { graphql } from '../api';
import { Await, GraphiqlLink, Heading, Tag } from '../parts/basics';
import { Choice, Filter, TextField } from '../parts/forms';
import { LOG, LOG_COLUMNS, LOG_ENTRY, VERBS, type Entry } from '../parts/log-table';
import { PagedTable } from '../parts/table';
import { usePages, useQuery } from '../queries';
import { adjust, useFilters } from '../router';
import { useSession } from '../session';
import { words } from '../text';

// Fields of one query run side by side, so the cursor is taken in a request of its own, before the page.
const CURSOR = graphql(`
  query LogCursor {
    logCursor
  }
`);

const EVENTS = graphql(
  `
    subscription LogEvents($filter: LogFilter, $after: String) {
      logEvents(filter: $filter, after: $after) {
        ...Entry
      }
    }
  `,
  [LOG_ENTRY],
);

type LogFilter = NonNullable<VariablesOf<typeof LOG>['filter']>;

const LIVE_ENTRIES_KEPT = 2000;
const KINDS = Object.keys(VERBS) as Entry['kind'][];

/** Entries as they are stored. After a lost connection it resumes from the last cursor, so none is missed. */
function useLiveEntries(filter: LogFilter, start: string): { entries: Entry[]; status: string } {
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
    return client.subscribe<ResultOf<typeof EVENTS>>(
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
  }, []);
  return { entries, status };
}

function Entries({ filter, start }: { filter: LogFilter; start: string }): ReactElement {
  const pages = usePages(LOG, { filter }, ({ log }) => log);
  const { entries, status } = useLiveEntries(filter, start);
  const paged = new Set(pages.nodes.map(({ id }) => id));
  return (
    <>
      <p role="status">
        <Tag tone={status === 'live' ? 'plain' : 'warn'}>{status === 'live' ? '● live' : status}</Tag>
      </p>
      <PagedTable
        name="Log"
        pages={pages}
        newer={entries.filter(({ id }) => !paged.has(id))}
        columns={LOG_COLUMNS}
        empty="No entry matches yet. New ones will appear here."
      />
    </>
  );
}

function LiveLog({ filter }: { filter: LogFilter }): ReactElement {
  return <Await state={useQuery(CURSOR, {})}>{({ logCursor }) => <Entries filter={filter} start={logCursor} />}</Await>;
}

export function LogView(): ReactElement {
  const { token } = useSession();
  const { wiki, performer, target, group, since, kind } = useFilters();
  const filter = {
    wiki,
    performer,
    target,
    group,
    since,
    kinds: kind ? KINDS.filter((each) => each === kind) : undefined,
  };
  return (
    <>
      <Heading title="Log">
        <GraphiqlLink document={LOG} variables={{ filter }} />
      </Heading>
      <div className="row">
        {['Wiki', 'Performer', 'Target', 'Group'].map((label) => (
          <Filter key={label} label={label} name={label.toLowerCase()} />
        ))}
        <Choice
          label="Kind"
          name="kind"
          options={{ '': 'any', ...Object.fromEntries(KINDS.map((each) => [each, words(each)])) }}
        />
        <TextField
          label="Since"
          type="date"
          defaultValue={since}
          onChange={({ target: input }) => adjust({ since: input.value })}
        />
      </div>
      <LiveLog key={JSON.stringify([filter, token])} filter={filter} />
    </>
  );
}
