// Decides whether a wiki needs a pass, and what that has to read.
import { sha256 } from '../../farm/caller';
import { isLogAccessUnchecked, restrictedLogsOf } from '../../farm/reads/connected/copied-logs';
import type { Pass, WholeLog } from '../../farm/reads/connected/pass';
import type { GatewayServices } from '../../farm/request-context';
import type { Farm, Wiki } from '../../policy/farm';
import { SECOND } from '../../policy/model';
import type { SyncStateRow } from '../../store/connected/entities';
import { logsForFarm } from '../read/batch';

/** What the copied logs rest on. When that changes, they are read again. */
export interface LogBasis {
  logs: WholeLog[];
  /** Where the rights log is about other wikis too: the digest of those connected. RETRY if their renames were not read. */
  wikis: string | null;
}

export const RETRY = 'retry';

/** Whether a pass of this kind reads every log from its start. */
export const isFullPass = (kind: Pass['kind'] | null | undefined): boolean => kind === 'first' || kind === 'full';

/** A wiki is confirmed early enough that a slow or failed try does not leave it stale. */
export function confirmAfterMs({ wikiClients }: GatewayServices): number {
  return Math.floor((wikiClients.settings.confirmSeconds * SECOND * 2) / 3);
}

const digests = new WeakMap<Farm, string>();

export function wikisDigest(farm: Farm): string {
  let digest = digests.get(farm);
  if (!digest) {
    const ids = [...farm.config.wikis.values()].flatMap(({ id, api, reported }) =>
      api === null ? [] : (reported?.wikiId ?? id),
    );
    digests.set(farm, (digest = sha256(ids.sort().join('\n'))));
  }
  return digest;
}

/** The logs of the wiki whose entries have a place in ours. */
export function logsWanted(wiki: Wiki): WholeLog[] {
  const { centralAuth, globalBlocking } = wiki.document.reported ?? {};
  const logs: WholeLog[] = [
    'groups',
    ...(logsForFarm(wiki) ? (['globalGroups', 'locks'] as const) : []),
    ...(wiki.centralLogin && (centralAuth || globalBlocking) ? (['globalBlocks'] as const) : []),
  ];
  const restricted = restrictedLogsOf(wiki);
  return logs.filter((log) => !restricted.includes(log));
}

/** An earlier release read all the logs, and did not record for which wikis. */
export function basisOf(wiki: Wiki, { logBasis }: SyncStateRow): LogBasis {
  return logBasis
    ? (JSON.parse(logBasis) as LogBasis)
    : { logs: logsWanted(wiki), wikis: wiki === wiki.farm.central ? '' : null };
}

/** The logs that have to be read from their start although no full sync was asked for. */
export function logsMissing(wiki: Wiki, state: SyncStateRow, reconciling: boolean): WholeLog[] {
  const { logs, wikis } = basisOf(wiki, state);
  // The rights log holds the interwiki history of any wiki that was connected since.
  const newWikis = wikis === RETRY ? reconciling : wikis !== null && wikis !== wikisDigest(wiki.farm);
  return logsWanted(wiki).filter((log) => !logs.includes(log) || (log === 'groups' && newWikis));
}

/** A `reconcileAfterMs` of 0 asks for a full one. */
export function passDue(
  gateway: GatewayServices,
  wiki: Wiki,
  state: SyncStateRow | undefined,
  reconcileAfterMs: number,
): Pass['kind'] | null {
  if (wiki.document.historySince === null || !state?.reconciledAt || state.readUpTo === null) return 'first';
  if (state.confirmedAt === null || reconcileAfterMs === 0) return 'full';
  if (state.reconciledAt + reconcileAfterMs <= Date.now() || isLogAccessUnchecked(wiki)) return 'reconcile';
  const unchecked = wiki.document.reported?.replica === undefined && gateway.wikiClients.hasReplica(wiki);
  const due =
    unchecked ||
    state.confirmedAt + confirmAfterMs(gateway) <= Date.now() ||
    logsMissing(wiki, state, false).length > 0;
  return due ? 'confirm' : null;
}
