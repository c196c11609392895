import { readBlocksOn, type RemoteBlock } from '../../mediawiki/blocks';
import { readLogOf } from '../../mediawiki/logs';
import { sendBlock, sendUnblock } from '../../mediawiki/writes';
import { sameTerms } from '../../policy/block-terms';
import { blockingDenials } from '../../policy/blocking';
import type { Wiki } from '../../policy/farm';
import { reason, Refusal, refuse, refuseIfAny } from '../../policy/reasons';
import { fetchAccounts, type SyncBatch } from '../../sync/batch';
import { blockTerms, needsPlacing, targetRange, type BlockRequest, type UnblockRequest } from '../block-request';
import { done, unchanged, type Outcome } from '../change';
import { notApplied, previewed, requireGrants, type Login, type Sent, type WikiSession } from './wiki-session';

interface Case {
  wiki: Wiki;
  login: Login;
  target: string;
  onAddress: boolean;
  existing: RemoteBlock[];
}

async function openCase(session: WikiSession, request: UnblockRequest, extraRights: string[]): Promise<Case> {
  const wiki = await session.enter(request.wiki);
  const range = targetRange(request.target);
  const target = range?.text ?? (await session.target(wiki, request.target)).record.name;
  const login = await session.logIn(wiki);
  refuseIfAny(blockingDenials(wiki, await session.performer(wiki, login.name), range ? null : target, extraRights));
  requireGrants(login, 'block', ...extraRights);
  return {
    wiki,
    login,
    target,
    onAddress: range !== null,
    existing: await readBlocksOn(session.reader(wiki), [target]),
  };
}

async function blocksAfterwards(session: WikiSession, { wiki, target, onAddress }: Case): Promise<RemoteBlock[]> {
  const { blocks } = await session.readBack(wiki, target, async () => {
    const api = session.reader(wiki);
    const fetchedAt = Date.now();
    const batch = await fetchAccounts(api, onAddress ? [] : [target], await readLogOf(api, 'block', target), fetchedAt);
    return { blocks: await readBlocksOn(api, [target]), batches: [[wiki, batch]] satisfies [Wiki, SyncBatch][] };
  });
  return blocks;
}

export function blockThroughWiki(session: WikiSession, request: BlockRequest): Promise<Outcome> {
  return session.run(request, async () => {
    const opened = await openCase(session, request, request.preventEmail ? ['blockemail'] : []);
    const { wiki, login, target, existing } = opened;
    const terms = blockTerms(wiki, request, opened.onAddress, Date.now());
    if (!needsPlacing(existing, terms, request.replace)) return unchanged('The target already has this block.');
    if (request.dryRun) return previewed();

    const sent = await session.send(wiki, () =>
      sendBlock(login.client, target, terms, existing.length > 0, request.reason),
    );
    const blocks = await blocksAfterwards(session, opened);
    if (blocks.some((block) => sameTerms(block, terms))) return done();
    if (blocks.every((block) => existing.some((old) => sameTerms(old, block))))
      throw new Refusal([notApplied(wiki, sent, 'the block')]);
    return done(true, [
      reason('PARTLY_APPLIED', `${wiki.id} placed the block with other settings than those asked for. Read it back.`),
    ]);
  });
}

export function unblockThroughWiki(session: WikiSession, request: UnblockRequest): Promise<Outcome> {
  return session.run(request, async () => {
    const opened = await openCase(session, request, []);
    const { wiki, login, existing } = opened;
    if (existing.length === 0)
      refuse('NOT_BLOCKED', 'There is no block on exactly this target. An address may be inside a blocked range.');
    if (request.dryRun) return previewed();

    let sent: Sent = { error: null };
    for (const { id } of existing)
      if (!sent.error) sent = await session.send(wiki, () => sendUnblock(login.client, id, request.reason));
    const left = await blocksAfterwards(session, opened);
    if (left.length >= existing.length) throw new Refusal([notApplied(wiki, sent, 'the unblock')]);
    return done(
      true,
      left.length > 0 ? [reason('PARTLY_APPLIED', `${left.length} of the target's blocks remain.`)] : [],
    );
  });
}
