import { EffectivePermissions } from '../policy/effective-permissions';
import type { Wiki } from '../policy/farm';
import type { Instant } from '../policy/model';
import type { Reason } from '../policy/reasons';
import type { AccountRecord, UserRecord } from '../store/people/records';

/** An account on its wiki, at the time of one request. */
export class Account {
  private judged?: EffectivePermissions;

  constructor(
    readonly wiki: Wiki,
    readonly record: AccountRecord,
    private readonly now: Instant,
    /** Set where the record comes from the wiki rather than the store: whether the wiki said that it is blocked. */
    readonly reportedBlocked?: boolean,
    /** Why it may be out of date. */
    readonly caveats: Reason[] = [],
  ) {}

  get permissions(): EffectivePermissions {
    return (this.judged ??= new EffectivePermissions(this.wiki, this.record, this.now));
  }

  /** The attached user. */
  get user(): UserRecord | null {
    return this.wiki.centralLogin ? this.record.user : null;
  }
}
