import type { ResultOf } from 'gql.tada';
import type { ReactElement } from 'react';
import { graphql, PAGE_END, WHY } from '../api';
import { Alert, Await, Caveats, Empty, Facts, GraphiqlLink, Heading, Tag } from '../parts/basics';
import { ChangeButton } from '../parts/change';
import { membershipLinks, WikiLink } from '../parts/links';
import { RightsLog } from '../parts/log-table';
import { PersonLink } from '../parts/person-link';
import { useWork } from '../parts/table';
import { usePages, useQuery } from '../queries';
import { useSession } from '../session';
import { counted, day, lastActive, minute, words } from '../text';
import { acceptDialog, approveDialog, closeDialog, CommentForm, hideDialog } from './request-actions';
import { askedLinks, REQUEST_SUMMARY, stateText } from './requests';
import { SignInButton } from './sign-in';

const COMMENT = graphql(`
  fragment Said on RequestComment {
    id
    at
    author {
      name
      account {
        id
        wiki {
          id
        }
      }
    }
    text
    stance
    superseded
    hidden
  }
`);

const REQUEST = graphql(
  `
    query Request($id: ID!) {
      request(id: $id) {
        ...RequestSummary
        unattended
        target {
          name
          account {
            id
            editCount
            registeredAt
            lastEditAt
            lastActionAt
            memberships {
              group
              expiresAt
            }
            caveats {
              ...Why
            }
          }
        }
        requirements {
          group
          requires
          met
          missing
        }
        statement {
          ...Said
        }
        closing {
          ...Said
        }
        logEntry {
          id
          added {
            group
            expiresAt
          }
          removed
        }
        caller {
          isTarget
          isRequester
          stance
          authority
          hidesComments
        }
      }
    }
  `,
  [REQUEST_SUMMARY, COMMENT, WHY],
);

const DISCUSSION = graphql(
  `
    query Discussion($id: ID!, $after: String) {
      request(id: $id) {
        comments(first: 200, after: $after) {
          edges {
            node {
              ...Said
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
  [COMMENT, WHY, PAGE_END],
);

type GroupRequest = NonNullable<ResultOf<typeof REQUEST>['request']>;

function Said({
  comment,
  lead,
  mayHide,
}: {
  comment: ResultOf<typeof COMMENT>;
  lead?: string;
  mayHide: boolean;
}): ReactElement {
  const { id, at, author, text, stance, superseded, hidden } = comment;
  return (
    <article className="comment">
      {mayHide && text && (
        <span className="aside">
          <ChangeButton label={hidden ? 'Show' : 'Hide'} dialog={hideDialog(id, !hidden)} />
        </span>
      )}
      <div className="heading">
        <span>
          {lead} {author ? <PersonLink name={author.name} wiki={author.account?.wiki.id} /> : 'someone not shown'}
        </span>
        {stance && (
          <Tag tone={superseded ? 'plain' : stance === 'SUPPORT' ? 'good' : 'bad'}>
            {words(stance)}
            {superseded && ', replaced'}
          </Tag>
        )}
        {hidden && <Tag tone="warn">hidden</Tag>}
        <span className="quiet">{minute(at)}</span>
      </div>
      {text && <p dir="auto">{text}</p>}
    </article>
  );
}

function Discussion({ id, mayHide }: { id: string; mayHide: boolean }): ReactElement {
  const pages = usePages(DISCUSSION, { id }, ({ request }) => request?.comments);
  const { error, run } = useWork();
  return (
    <Await state={pages}>
      {() => (
        <>
          {pages.nodes.map((comment) => (
            <Said key={comment.id} comment={comment} mayHide={mayHide} />
          ))}
          {pages.hasMore && <button onClick={() => run(() => pages.more(1))}>Show later comments</button>}
          <Alert>{error}</Alert>
        </>
      )}
    </Await>
  );
}

function Actions({ request }: { request: GroupRequest }): ReactElement {
  const { state, caller } = request;
  return (
    <div className="row" role="group" aria-label="Actions">
      {caller.authority && state === 'OPEN' && <ChangeButton label="Approve" dialog={approveDialog(request)} />}
      {caller.authority && <ChangeButton label="Decline" dialog={closeDialog(request, 'Decline')} />}
      {caller.isTarget && state === 'NOMINATED' && <ChangeButton label="Accept" dialog={acceptDialog(request)} />}
      {(caller.isTarget || caller.isRequester) && (
        <ChangeButton label="Withdraw" dialog={closeDialog(request, 'Withdraw')} />
      )}
    </div>
  );
}

function Details({ request }: { request: GroupRequest }): ReactElement {
  const { token } = useSession();
  const { id, state, wiki, target, requirements, statement, closing, logEntry, caller } = request;
  const account = target?.account;
  const undecided = state === 'OPEN' || state === 'NOMINATED';
  const standing = requirements.map(({ group, requires, met, missing }) => (
    <div key={group}>
      <Tag tone={met ? 'good' : met === false ? 'bad' : 'plain'}>
        {met ? 'met' : met === false ? 'not met' : 'confidential'}
      </Tag>{' '}
      {group}: {requires}.{missing.length > 0 && ` Missing: ${missing.join('; ')}.`}
    </div>
  ));
  return (
    <>
      <Facts
        facts={{
          For: target && (
            <>
              <PersonLink name={target.name} wiki={wiki?.id} />{' '}
              {wiki ? (
                <>
                  on <WikiLink id={wiki.id} />
                </>
              ) : (
                'in global groups'
              )}
            </>
          ),
          Groups: askedLinks(request),
          Holds: account && membershipLinks(account.memberships, wiki?.id),
          Record:
            account &&
            [
              counted(account.editCount, 'edit'),
              account.registeredAt && `registered ${day(account.registeredAt)}`,
              lastActive(account) && `last active ${lastActive(account)}`,
            ]
              .filter(Boolean)
              .join(', '),
          Requirements: standing.length > 0 && standing,
          Count: `${request.supportCount} support, ${request.opposeCount} oppose${caller.stance ? `. You ${words(caller.stance)} it.` : ''}`,
          'Decided by': undecided && request.unattended && 'Stewards, since nobody local can',
          Given: membershipLinks(logEntry?.added ?? [], wiki?.id),
        }}
      />
      <Caveats of={account?.caveats} />
      {undecided && <Actions request={request} />}
      <h2>Discussion</h2>
      {statement && <Said comment={statement} lead="Asked by" mayHide={caller.hidesComments} />}
      <Discussion id={id} mayHide={caller.hidesComments} />
      {closing && (
        <Said comment={closing} lead={`${state[0]}${words(state).slice(1)} by`} mayHide={caller.hidesComments} />
      )}
      {undecided &&
        (token ? (
          <CommentForm id={id} takesStance={state === 'OPEN' && !caller.isTarget} />
        ) : (
          <Empty>
            <SignInButton label="Sign in to take part" />
          </Empty>
        ))}
      {target && <RightsLog user={target.name} wiki={wiki?.id ?? null} />}
    </>
  );
}

export function RequestView({ id }: { id: string }): ReactElement {
  const state = useQuery(REQUEST, { id });
  const request = state.data?.request;
  return (
    <>
      <Heading title={`Request ${request?.number ?? id}`}>
        {request && <Tag tone={request.state === 'APPROVED' ? 'good' : 'plain'}>{stateText(request)}</Tag>}
        <GraphiqlLink document={REQUEST} variables={{ id }} />
      </Heading>
      <Await state={state}>
        {() => (request ? <Details request={request} /> : <Empty>There is no such request that you can see.</Empty>)}
      </Await>
    </>
  );
}
