import { isDeepStrictEqual } from 'node:util';
import { LRUCache } from 'lru-cache';
import type { Wiki } from '../../policy/farm';
import { SECOND } from '../../policy/model';
import type { Policy } from '../../policy/policy';
import { upTo } from '../cache-size';
import type { RemoteLogEntry, SetAside } from '../model';
import { addressFor, type ReplicaAddress, type ReplicaSettings } from '../replica-settings';
import type { AccountFactsRow } from './accounts';
import { Database, readSchema, type Schema } from './database';
import { Hosts, ReplicaError, type Priority } from './host';
import { Samples } from './rights';
import { SharedLookups } from './shared-lookups';

export type Part = 'wiki' | 'centralAuth' | 'globalBlocking';

const REQUIRED: Record<Part, string> = { wiki: 'user', centralAuth: 'globaluser', globalBlocking: 'globalblocks' };
const PART_NAMES: Record<Part, string> = {
  wiki: 'the replica',
  centralAuth: "CentralAuth's replica",
  globalBlocking: "GlobalBlocking's replica",
};
/** After a failure, a database is left alone for this long, and the API answers. */
const REST_MS = 10_000;
const SCHEMA_KEPT_MS = 3_600_000;
/** A log that the API did not show may only have been empty, so that is asked again within the overlap of two rounds. */
const RESTRICTED_KEPT_MS = 60_000;
const MAX_WIKIS = 50_000;

/** What this process has learnt from a wiki's API, for as long as its policy stays the same. */
export interface Learnt {
  policy: Policy | null;
  samples: Samples;
  publicLogs: LRUCache<string, boolean>;
  /** What the API shows of entries that the views leave incomplete, by id and hidden parts. */
  partlyHidden: LRUCache<string, RemoteLogEntry>;
  /** Set once a larger batch of last activity has failed. */
  activityAtOnce?: number;
  /** Why accounts are read from the API all the same. */
  unpredictable: string | null;
}

/** This process's way to the replicas: where they are, whether they can be used, and what it knows of them. */
export class Replicas {
  readonly sharedAccounts = new SharedLookups<AccountFactsRow>();
  private readonly hosts: Hosts;
  private readonly schemas = new LRUCache<string, Promise<Schema>>({ ...upTo(MAX_WIKIS), ttl: SCHEMA_KEPT_MS });
  private readonly problems = new LRUCache<string, string>({ ...upTo(MAX_WIKIS), ttl: REST_MS });
  /** Those that have not answered since they failed. */
  private readonly failed = new Set<string>();
  private readonly learnt: LRUCache<string, Learnt>;

  constructor(
    readonly settings: ReplicaSettings,
    private readonly variableOf: (wikiId: string) => string,
    private readonly timeoutMs: number,
    confirmMs: number,
  ) {
    this.hosts = new Hosts(settings.connections);
    this.learnt = new LRUCache({ ...upTo(MAX_WIKIS), ttl: confirmMs });
  }

  /** `{wiki}` is the wiki's own name for itself, less its table prefix. */
  private addressOf(wiki: Wiki, part: Part): ReplicaAddress | null {
    if (part !== 'wiki') return this.settings[part];
    const { exceptions, template } = this.settings;
    const variable = this.variableOf(wiki.id);
    const address = exceptions.has(variable) ? exceptions.get(variable) : template;
    const name = wiki.document.reported?.wikiId ?? wiki.id;
    if (!address) return null;
    return addressFor(
      address,
      address.prefix && name.endsWith(`-${address.prefix}`) ? name.slice(0, -address.prefix.length - 1) : name,
    );
  }

  private keyOf({ id }: Wiki, part: Part): string {
    return part === 'wiki' ? id : `/${part}`;
  }

  isSetUp(wiki: Wiki, part: Part = 'wiki'): boolean {
    return this.addressOf(wiki, part) !== null;
  }

  /** It was found to be the wiki's, and did not fail or lag when it was last tried. */
  isInUse(wiki: Wiki): boolean {
    return wiki.document.reported?.replica === true && !this.failed.has(wiki.id) && this.isSetUp(wiki);
  }

  /** Throws a ReplicaError if it is absent or lagging. */
  async open(wiki: Wiki, part: Part, priority: Priority): Promise<Database> {
    const [address, key] = [this.addressOf(wiki, part), this.keyOf(wiki, part)];
    const problem = address ? this.problems.get(key) : 'none is set up';
    if (!address || problem) throw new ReplicaError(problem ?? '', 'statement');
    const host = await this.hosts.of(address);
    const lag = await host.lagMs(this.timeoutMs);
    if (lag > this.settings.maxLagMs)
      throw new ReplicaError(
        lag === Infinity
          ? 'its replication has stopped'
          : `it is more than ${this.settings.maxLagMs / SECOND} seconds behind`,
        'host',
      );
    const read = this.schemas.get(key) ?? readSchema(host, address, this.timeoutMs * 10);
    if (!this.schemas.has(key)) this.schemas.set(key, read);
    const schema = await read.catch((error: unknown) => (this.schemas.delete(key), Promise.reject(error as Error)));
    if (!schema.has(REQUIRED[part]))
      throw new ReplicaError(
        `${address.database} has no table ${address.prefix}${REQUIRED[part]} that may be read`,
        'database',
      );
    this.failed.delete(key);
    return new Database(host, address, schema, priority, priority === 'sync' ? this.timeoutMs * 10 : this.timeoutMs);
  }

  /** One slow statement says nothing about the next. */
  noteFailure(wiki: Wiki, part: Part, { scope, message }: ReplicaError): void {
    if (scope === 'statement') return;
    if (scope === 'database') this.schemas.delete(this.keyOf(wiki, part));
    this.problems.set(this.keyOf(wiki, part), message);
    this.failed.add(this.keyOf(wiki, part));
  }

  learntOf(wiki: Wiki, afresh = false): Learnt {
    let learnt = this.learnt.get(wiki.id);
    if (!learnt || afresh) {
      const publicLogs = new LRUCache<string, boolean>({ max: 200, ttl: RESTRICTED_KEPT_MS });
      const partlyHidden = new LRUCache<string, RemoteLogEntry>({ max: 50 });
      learnt = { policy: null, samples: new Samples(), publicLogs, partlyHidden, unpredictable: null };
      this.learnt.set(wiki.id, learnt);
    }
    // A policy with imported settings is compiled anew whenever the farm is reloaded.
    if (learnt.policy !== wiki.policy) {
      if (!isDeepStrictEqual(learnt.policy?.document, wiki.policy.document)) learnt.samples = new Samples();
      learnt.policy = wiki.policy;
    }
    return learnt;
  }

  /** Where the API answers although a replica is set up, and why. */
  shortcomings(wiki: Wiki): SetAside[] {
    if (!this.isSetUp(wiki)) return [];
    const { replica, centralAuth, globalBlocking } = wiki.document.reported ?? {};
    const shared = wiki.id === wiki.farm.central?.id;
    const causes: [string, string | null | undefined | false][] = [
      [PART_NAMES.wiki, typeof replica === 'string' ? replica : this.problems.get(wiki.id)],
      [PART_NAMES.centralAuth, shared && centralAuth && this.problems.get('/centralAuth')],
      [PART_NAMES.globalBlocking, shared && globalBlocking && this.problems.get('/globalBlocking')],
      ["the replica's accounts", this.learnt.get(wiki.id)?.unpredictable],
    ];
    return causes.flatMap(([name, cause]) =>
      cause ? { kind: 'setting', name, cause: `the API answers instead, since ${cause}` } : [],
    );
  }

  close(): Promise<void> {
    return this.hosts.close();
  }
}
