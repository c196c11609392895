import { readBlocksOn, type RemoteBlock } from '../../mediawiki/blocks';
import { readLogOf } from '../../mediawiki/logs';
import { sendBlock, sendUnblock } from '../../mediawiki/writes';
import { sameTerms } from '../../policy/block-terms';
import { barsToBlocking } from '../../policy/blocking';
import type { Wiki } from '../../policy/farm';
import { reason, Refusal, refuse, refuseIfAny } from '../../policy/reasons';
import { harvestAccounts, type Harvest } from '../../sync/batch';
import { blockTerms, needsPlacing, targetRange, type BlockRequest, type UnblockRequest } from '../block-request';
import { alreadySo, done, type Outcome } from '../change';
import { needGrants, notApplied, previewed, type Login, type Sent, type Visit } from './wiki-session';

interface Case {
  wiki: Wiki;
  login: Login;
  target: string;
  onAddress: boolean;
  existing: RemoteBlock[];
}

async function openCase(visit: Visit, request: UnblockRequest, extraRights: string[]): Promise<Case> {
  const wiki = await visit.enter(request.wiki);
  const range = targetRange(request.target);
  const target = range?.text ?? (await visit.target(wiki, request.target)).record.name;
  const login = await visit.logIn(wiki);
  refuseIfAny(barsToBlocking(wiki, await visit.seat(wiki, login.name), range ? null : target, extraRights));
  needGrants(login, 'block', ...extraRights);
  return { wiki, login, target, onAddress: range !== null, existing: await readBlocksOn(visit.reader(wiki), [target]) };
}

async function blocksAfterwards(visit: Visit, { wiki, target, onAddress }: Case): Promise<RemoteBlock[]> {
  const { blocks } = await visit.readBack(wiki, target, async () => {
    const api = visit.reader(wiki);
    const fetchedAt = Date.now();
    const harvest = await harvestAccounts(
      api,
      onAddress ? [] : [target],
      await readLogOf(api, 'block', target),
      fetchedAt,
    );
    return { blocks: await readBlocksOn(api, [target]), harvests: [[wiki, harvest]] satisfies [Wiki, Harvest][] };
  });
  return blocks;
}

export function blockThroughWiki(visit: Visit, request: BlockRequest): Promise<Outcome> {
  return visit.run(request, async () => {
    const opened = await openCase(visit, request, request.preventEmail ? ['blockemail'] : []);
    const { wiki, login, target, existing } = opened;
    const terms = blockTerms(wiki, request, opened.onAddress, Date.now());
    if (!needsPlacing(existing, terms, request.replace)) return alreadySo('The target already has this block.');
    if (request.dryRun) return previewed();

    const sent = await visit.send(wiki, () =>
      sendBlock(login.client, target, terms, existing.length > 0, request.reason),
    );
    const blocks = await blocksAfterwards(visit, opened);
    if (blocks.some((block) => sameTerms(block, terms))) return done();
    if (blocks.every((block) => existing.some((old) => sameTerms(old, block))))
      throw new Refusal([notApplied(wiki, sent, 'the block')]);
    return done(true, [
      reason('PARTLY_APPLIED', `${wiki.id} placed the block with other settings than those asked for. Read it back.`),
    ]);
  });
}

export function unblockThroughWiki(visit: Visit, request: UnblockRequest): Promise<Outcome> {
  return visit.run(request, async () => {
    const opened = await openCase(visit, request, []);
    const { wiki, login, existing } = opened;
    if (existing.length === 0)
      refuse('NOT_BLOCKED', 'There is no block on exactly this target. An address may be inside a blocked range.');
    if (request.dryRun) return previewed();

    let sent: Sent = { error: null };
    for (const { id } of existing)
      if (!sent.error) sent = await visit.send(wiki, () => sendUnblock(login.client, id, request.reason));
    const left = await blocksAfterwards(visit, opened);
    if (left.length >= existing.length) throw new Refusal([notApplied(wiki, sent, 'the unblock')]);
    return done(
      true,
      left.length > 0 ? [reason('PARTLY_APPLIED', `${left.length} of the target's blocks remain.`)] : [],
    );
  });
}
