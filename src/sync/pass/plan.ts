// Decides whether a wiki needs a pass, and which logs the pass has to read.
import { sha256 } from '../../farm/caller';
import { isLogAccessUnchecked, restrictedLogsOf } from '../../farm/reads/connected/copied-logs';
import type { Pass, WholeLog } from '../../farm/reads/connected/pass';
import type { GatewayServices } from '../../farm/request-context';
import type { Farm, Wiki } from '../../policy/farm';
import { SECOND } from '../../policy/model';
import type { SyncStateRow } from '../../store/connected/entities';
import { logsForFarm } from '../read/batch';

/** Which logs were copied from their start, and for which wikis. When either changes, logs are read again. */
export interface LogBasis {
  logs: WholeLog[];
  /** If the rights log has interwiki entries, the `wikisDigest`; `RETRY` if another wiki's renames were unread. */
  wikis: string | null;
}

export const RETRY = 'retry';

/** Whether a pass of this kind reads every log from its start. */
export const isFullPass = (kind: Pass['kind'] | null | undefined): boolean => kind === 'first' || kind === 'full';

/** A `confirm` pass is due early enough that a slow or failed one does not leave the wiki stale. */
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

/** The wiki's logs that are copied into the gateway's log. */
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

/** Without a stored `logBasis`, an earlier release has read all the logs, and did not record for which wikis. */
export function logBasisOf(wiki: Wiki, { logBasis }: SyncStateRow): LogBasis {
  return logBasis
    ? (JSON.parse(logBasis) as LogBasis)
    : { logs: logsWanted(wiki), wikis: wiki === wiki.farm.central ? '' : null };
}

/** The logs that even a `confirm` or `reconcile` pass has to read from their start. */
export function logsMissing(wiki: Wiki, state: SyncStateRow, reconciling: boolean): WholeLog[] {
  const { logs, wikis } = logBasisOf(wiki, state);
  // The rights log holds the interwiki history of any wiki that was connected since.
  const newWikis = wikis === RETRY ? reconciling : wikis !== null && wikis !== wikisDigest(wiki.farm);
  return logsWanted(wiki).filter((log) => !logs.includes(log) || (log === 'groups' && newWikis));
}

/** The kind of pass that is due, if any. A `reconcileAfterMs` of 0 asks for a `full` pass. */
export function passDue(
  gateway: GatewayServices,
  wiki: Wiki,
  state: SyncStateRow | undefined,
  reconcileAfterMs: number,
): Pass['kind'] | null {
  if (wiki.document.historySince === null || !state?.reconciledAt || state.readUpTo === null) return 'first';
  if (state.confirmedAt === null || reconcileAfterMs === 0) return 'full';
  if (state.reconciledAt + reconcileAfterMs <= Date.now() || isLogAccessUnchecked(wiki)) return 'reconcile';
  const isNewReplica = wiki.document.reported?.replica === undefined && gateway.wikiClients.hasReplica(wiki);
  const due =
    isNewReplica ||
    state.confirmedAt + confirmAfterMs(gateway) <= Date.now() ||
    logsMissing(wiki, state, false).length > 0;
  return due ? 'confirm' : null;
}
