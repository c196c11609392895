import type { ResultOf, VariablesOf } from 'gql.tada';
import type { ReactElement } from 'react';
import { graphql, PAGE_END, WHY } from '../api';
import { GraphiqlLink, Heading, Tabs } from '../parts/basics';
import { Choice, Filter } from '../parts/forms';
import { ChangeLink, GroupLink, WikiLink } from '../parts/links';
import { PersonLink } from '../parts/person-link';
import { PagedTable, type Column } from '../parts/table';
import { usePages, type NodeOf } from '../queries';
import { address, pathOf, useFilters } from '../router';
import { day, figure, typedList } from '../text';

const HOLDINGS = graphql(
  `
    fragment Holdings on HoldingConnection {
      edges {
        node {
          name
          group
          wiki {
            id
          }
          startedAt
          expiresAt
          lastActiveAt
          definition {
            id
            ... on Group {
              requires
            }
          }
          grant {
            id
            reason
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
  `,
  [WHY, PAGE_END],
);

/** One document serves the five lists of memberships. */
const MEMBERSHIPS = graphql(
  `
    query ReviewMemberships(
      $expiring: Boolean! = false
      $inactive: Boolean! = false
      $blockedOrLocked: Boolean! = false
      $selfGrants: Boolean! = false
      $unqualified: Boolean! = false
      $time: String!
      $groups: [String!]
      $wikis: [ID!]
      $global: Boolean
      $after: String
    ) {
      review {
        expiring(within: $time, groups: $groups, wikis: $wikis, global: $global, after: $after)
          @include(if: $expiring) {
          ...Holdings
        }
        inactive(for: $time, groups: $groups, wikis: $wikis, global: $global, after: $after) @include(if: $inactive) {
          ...Holdings
        }
        blockedOrLocked(groups: $groups, wikis: $wikis, global: $global, after: $after) @include(if: $blockedOrLocked) {
          ...Holdings
        }
        selfGrants(groups: $groups, wikis: $wikis, global: $global, after: $after) @include(if: $selfGrants) {
          ...Holdings
        }
        unqualified(groups: $groups, wikis: $wikis, global: $global, after: $after) @include(if: $unqualified) {
          ...Holdings
        }
      }
    }
  `,
  [HOLDINGS],
);

const WIKIS_WITHOUT = graphql(
  `
    query WikisWithout($group: String!, $time: String, $after: String) {
      review {
        wikisWithout(group: $group, activeWithin: $time, closed: false, after: $after) {
          totalCount
          edges {
            node {
              id
              holderSummary(group: $group) {
                count
                lastActiveAt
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
    }
  `,
  [WHY, PAGE_END],
);

const COUNTS = graphql(
  `
    query GroupCounts($groups: [String!], $wikis: [ID!], $global: Boolean, $after: String) {
      review {
        counts(groups: $groups, wikis: $wikis, global: $global, after: $after) {
          edges {
            node {
              group
              wiki {
                id
              }
              count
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
  [WHY, PAGE_END],
);

const REPORTS = {
  expiring: { title: 'Expiring', about: 'Memberships that end soon, the soonest first.', time: ['Within', '2 weeks'] },
  inactive: { title: 'Inactive', about: 'Holders with no edit or logged action for a time.', time: ['For', '1 year'] },
  blockedOrLocked: { title: 'Blocked or locked', about: 'Holders who are blocked or locked.', time: null },
  selfGrants: { title: 'Self-granted', about: 'Groups that their holders gave to themselves.', time: null },
  unqualified: {
    title: 'Unqualified',
    about: 'Holders who no longer meet what their group requires. Attestations count only if you may see them.',
    time: null,
  },
  wikisWithout: {
    title: 'Unattended wikis',
    about: 'Open wikis where no member of the group is active and able to act.',
    time: ['Active within', '6 months'],
  },
  counts: { title: 'Counts', about: 'How many hold each group on each wiki.', time: null },
} as const;

type Report = keyof typeof REPORTS;
type Holding = NodeOf<ResultOf<typeof HOLDINGS>>;

function useScope(): Pick<VariablesOf<typeof COUNTS>, 'groups' | 'wikis' | 'global'> {
  const { group, wiki, scope } = useFilters();
  return { groups: typedList(group), wikis: typedList(wiki), global: scope ? scope === 'global' : null };
}

const WIKI_COLUMN: Column<{ wiki: { id: string } | null }> = {
  title: 'Wiki',
  text: ({ wiki }) => wiki?.id ?? 'global',
  cell: ({ wiki }) => <WikiLink id={wiki?.id} />,
};
const GROUP_COLUMN: Column<{ group: string; wiki: { id: string } | null }> = {
  title: 'Group',
  text: ({ group }) => group,
  cell: ({ group, wiki }) => <GroupLink name={group} wiki={wiki?.id} />,
};

const OWN_COLUMNS: Partial<Record<Report, Column<Holding>[]>> = {
  selfGrants: [{ title: 'Reason', className: 'typed', text: ({ grant }) => grant?.reason ?? '' }],
  unqualified: [
    {
      title: 'Requires',
      text: ({ definition }) => (definition && 'requires' in definition && definition.requires) || '',
    },
  ],
};

function Memberships({
  report,
  time,
}: {
  report: Exclude<Report, 'wikisWithout' | 'counts'>;
  time: string;
}): ReactElement {
  const variables = { [report]: true, time, ...useScope() };
  const pages = usePages(MEMBERSHIPS, variables, ({ review }) => review[report]);
  const columns: Column<Holding>[] = [
    { title: 'Name', text: ({ name }) => name, cell: ({ name, wiki }) => <PersonLink name={name} wiki={wiki?.id} /> },
    GROUP_COLUMN,
    WIKI_COLUMN,
    { title: 'Last active', className: 'date', text: ({ lastActiveAt }) => day(lastActiveAt) || 'not known' },
    { title: 'Since', className: 'date', text: ({ startedAt }) => day(startedAt) },
    { title: 'Expires', className: 'date', text: ({ expiresAt }) => day(expiresAt) },
    ...(OWN_COLUMNS[report] ?? []),
    { title: 'Change', className: 'unbroken', cell: ({ name, wiki }) => <ChangeLink user={name} wiki={wiki?.id} /> },
  ];
  return (
    <>
      <PagedTable
        name={`${REPORTS[report].title} memberships`}
        pages={pages}
        columns={columns}
        empty="Nothing to review here."
      />
      <GraphiqlLink document={MEMBERSHIPS} variables={variables} />
    </>
  );
}

function WikisWithout({ time }: { time: string }): ReactElement {
  const { group = 'sysop' } = useFilters();
  const pages = usePages(WIKIS_WITHOUT, { group, time }, ({ review }) => review.wikisWithout);
  return (
    <>
      <PagedTable
        name={`Wikis without an active ${group}`}
        pages={pages}
        empty="Every open wiki has one."
        columns={[
          { title: 'Wiki', text: ({ id }) => id, cell: ({ id }) => <WikiLink id={id} /> },
          {
            title: `Holders of ${group}`,
            className: 'number',
            text: ({ holderSummary }) => holderSummary.count,
            cell: ({ id, holderSummary }) => (
              <GroupLink name={group} wiki={id}>
                {figure(holderSummary.count)}
              </GroupLink>
            ),
          },
          { title: 'Last active', className: 'date', text: ({ holderSummary }) => day(holderSummary.lastActiveAt) },
        ]}
      />
      <GraphiqlLink document={WIKIS_WITHOUT} variables={{ group, time }} />
    </>
  );
}

function Counts(): ReactElement {
  const variables = useScope();
  const pages = usePages(COUNTS, variables, ({ review }) => review.counts);
  return (
    <>
      <PagedTable
        name="Counts by group"
        pages={pages}
        empty="Nobody holds such a group."
        columns={[
          WIKI_COLUMN,
          GROUP_COLUMN,
          { title: 'Holders', className: 'number', text: ({ count }: (typeof pages.nodes)[number]) => count },
        ]}
      />
      <GraphiqlLink document={COUNTS} variables={variables} />
    </>
  );
}

export function ReviewView({ report: name }: { report: string }): ReactElement {
  const { time: typed, ...kept } = useFilters();
  const report = (Object.keys(REPORTS) as Report[]).find((each) => each === name);
  if (!report) return <Heading title="There is no such report" />;
  const { about, time: period } = REPORTS[report];
  const time = typed ?? period?.[1] ?? '';
  const ofWikis = report === 'wikisWithout';
  return (
    <>
      <Heading title="Review" />
      <Tabs
        label="Reports"
        tabs={Object.entries(REPORTS).map(([key, { title }]) => [
          address(pathOf('review', key), kept),
          title,
          key === report,
        ])}
      />
      <p>{about}</p>
      <div className="row">
        {period && <Filter label={period[0]} name="time" placeholder={period[1]} />}
        <Filter label={ofWikis ? 'Group' : 'Groups'} name="group" placeholder={ofWikis ? 'sysop' : 'any'} />
        {!ofWikis && <Filter label="Wikis" name="wiki" placeholder="any" />}
        {!ofWikis && (
          <Choice label="Kind" name="scope" options={{ '': 'any', local: 'local groups', global: 'global groups' }} />
        )}
      </div>
      {ofWikis ? (
        <WikisWithout time={time} />
      ) : report === 'counts' ? (
        <Counts />
      ) : (
        <Memberships report={report} time={time} />
      )}
    </>
  );
}
