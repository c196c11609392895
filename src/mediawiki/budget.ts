import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import PQueue from 'p-queue';
import { SECOND, type Instant } from '../policy/model';
import { upTo } from './cache-size';
import { overBudget, WikiError } from './errors';

/** Requests a minute, unless the operator sets it. Wikimedia allows an anonymous client about 200. */
export const DEFAULT_BUDGETS = { wikimedia: 150, other: 6000 };

const WIKIMEDIA =
  /(?:^|\.)(?:mediawiki|wiktionary|wiki(?:pedia|media|books|data|functions|news|quote|source|versity|voyage))\.org\.?$/;

export function isWikimedia(url: URL): boolean {
  return WIKIMEDIA.test(url.hostname);
}

/** The budget is kept as time: each request uses up its part of a minute. */
export interface BudgetState {
  /** What has been spent is paid off at this instant. */
  spentUntil: Instant;
  /** The same for callers alone, whose requests count double here, so that they get at most half. */
  callersUntil: Instant;
  /** After a 429, nothing is read until the first of these, and at half the rate until the second. */
  pausedUntil: Instant;
  slowedUntil: Instant;
}

/** Where gateways keep the budget between them. */
export interface SharedBudget {
  read(): Promise<BudgetState>;
  spend(spent: number, byCallers: number, pausedUntil: Instant, slowedUntil: Instant): Promise<void>;
}

/** What a request is for. */
export type Lane = 'sync' | 'lookup' | 'change';

const MINUTE = 60_000;
/** How far ahead of the budget each may spend. Sync stops first, so that someone who waits finds some left. */
const AHEAD_MS: Record<Lane, number> = { sync: 5000, lookup: 8000, change: 10_000 };
/** One caller gets this part of the budget, and may be this far ahead of it. */
const CALLER = { share: 1 / 4, aheadMs: 30_000 };
/** Signing in has a share of its own, which an address's look-ups cannot use up. Together they leave some for callers with a token. */
const SIGN_IN = { share: 1 / 8, prefix: 'sign-in ' };
const LONGEST_FARM_PAUSE_MS = MINUTE;
const SLOWED_FOR_MS = 5 * MINUTE;
/** Spending is reported to the other gateways once it comes to this much, or within a second. */
const REPORT_AT_MS = 100;
/** While the database takes longer than this, the process goes by what it knows. */
const DATABASE_WAIT_MS = 250;

/** Who pays for what a caller without a token needs to sign in. */
export function signInPayer(caller: string): string {
  return SIGN_IN.prefix + caller;
}

export interface BudgetStatus {
  perMinute: number;
  /** How long a sync's next request would wait. */
  waitMs: number;
  /** A wiki has answered 429 lately. */
  slowed: boolean;
}

/** The farm's one budget of requests. */
export class Budget {
  private readonly state: BudgetState = { spentUntil: 0, callersUntil: 0, pausedUntil: 0, slowedUntil: 0 };
  private unreported = { spent: 0, byCallers: 0 };
  private readAt = -Infinity;
  private reporting: Promise<void> | null = null;
  private timer: NodeJS.Timeout | null = null;
  private readonly lanes: Record<Lane, PQueue> = {
    sync: new PQueue({ concurrency: 1 }),
    lookup: new PQueue({ concurrency: 1 }),
    change: new PQueue({ concurrency: 1 }),
  };
  private readonly callers = new LRUCache<string, Instant>(upTo(50_000));

  constructor(
    private readonly configured: number | null,
    private readonly shared: SharedBudget,
    private readonly signal: AbortSignal,
  ) {}

  private perMinute(url: URL): number {
    return this.configured ?? DEFAULT_BUDGETS[isWikimedia(url) ? 'wikimedia' : 'other'];
  }

  /** A burst is counted in, so that no minute has more requests than the budget. */
  private cost(url: URL): number {
    return ((MINUTE + AHEAD_MS.change) / this.perMinute(url)) * (this.state.slowedUntil > Date.now() ? 2 : 1);
  }

  private async read(): Promise<void> {
    this.readAt = performance.now();
    const shared = await this.shared.read();
    for (const key of ['spentUntil', 'callersUntil', 'pausedUntil', 'slowedUntil'] as const)
      this.state[key] = Math.max(this.state[key], shared[key]);
  }

  /** What cannot be stored has still counted in this process. */
  private report(): Promise<void> {
    const send = async (): Promise<void> => {
      const { spent, byCallers } = this.unreported;
      this.unreported = { spent: 0, byCallers: 0 };
      const bounded = (milliseconds: number): number => Math.ceil(Math.min(milliseconds, AHEAD_MS.change));
      await this.shared.spend(bounded(spent), bounded(byCallers), this.state.pausedUntil, this.state.slowedUntil);
      await this.read();
    };
    return (this.reporting ??= send()
      .catch(() => undefined)
      .finally(() => (this.reporting = null)));
  }

  private reportSoon(): void {
    this.timer ??= setTimeout(() => {
      this.timer = null;
      if (this.reporting) this.reportSoon();
      else if (!this.signal.aborted) void this.report();
    }, SECOND).unref();
  }

  private async catchUp(): Promise<void> {
    const due = this.unreported.spent >= REPORT_AT_MS && !this.reporting;
    if (!due && performance.now() - this.readAt < SECOND) return;
    await Promise.race([
      (due ? this.report() : this.read()).catch(() => undefined),
      sleep(DATABASE_WAIT_MS, null, { ref: false }),
    ]);
  }

  private waitFor(lane: Lane): number {
    const { spentUntil, callersUntil, pausedUntil } = this.state;
    const ahead = AHEAD_MS[lane];
    // A change goes as its caller, whom the wiki limits separately.
    const until = [
      spentUntil - ahead,
      lane === 'sync' ? 0 : callersUntil - 2 * ahead,
      lane === 'change' ? 0 : pausedUntil,
    ];
    return Math.max(0, Math.max(...until) - Date.now());
  }

  /** Waits until a request may be sent, and counts it. A look-up fails if that would take longer than `patience`. */
  admit(url: URL, lane: Lane, patience: number): Promise<void> {
    const deadline = lane === 'lookup' ? Date.now() + patience : Infinity;
    return this.lanes[lane].add(async () => {
      for (let wait = Infinity; wait > 0;) {
        if (this.signal.aborted) throw new WikiError('unavailable', 'the gateway is stopping');
        await this.catchUp();
        wait = this.waitFor(lane);
        if (wait > 0 && Date.now() + wait > deadline)
          throw overBudget("it was not asked, since the farm's request budget is spent; try again later");
        if (wait > 0) await sleep(Math.min(wait, SECOND), null, { signal: this.signal }).catch(() => undefined);
      }
      const [now, cost] = [Date.now(), this.cost(url)];
      const byCallers = lane === 'sync' ? 0 : 2 * cost;
      this.state.spentUntil = Math.max(this.state.spentUntil, now) + cost;
      this.state.callersUntil = Math.max(this.state.callersUntil, now) + byCallers;
      this.unreported = { spent: this.unreported.spent + cost, byCallers: this.unreported.byCallers + byCallers };
      this.reportSoon();
    });
  }

  /** Counts a request against one caller's share, in this process. Throws if that is used up. */
  charge(caller: string, url: URL): void {
    const now = Date.now();
    const until = Math.max(this.callers.get(caller) ?? 0, now);
    const over = until - now - CALLER.aheadMs;
    if (over > 0)
      throw overBudget(
        `it was not asked, since you have used your share of the farm's request budget; try again in ${Math.ceil(over / SECOND)} seconds`,
      );
    const { share } = caller.startsWith(SIGN_IN.prefix) ? SIGN_IN : CALLER;
    this.callers.set(caller, until + this.cost(url) / share);
  }

  /** A wiki has answered 429. The pause is bounded, so that one wiki cannot stop the farm for long. */
  async slowDown(pauseMs: number): Promise<void> {
    await Promise.race([this.reporting, sleep(DATABASE_WAIT_MS, null, { ref: false })]);
    const now = Date.now();
    this.state.pausedUntil = Math.max(this.state.pausedUntil, now + Math.min(pauseMs, LONGEST_FARM_PAUSE_MS));
    this.state.slowedUntil = now + SLOWED_FOR_MS;
    this.reportSoon();
    void this.report();
  }

  /** For a farm with these API addresses. */
  async status(apis: readonly string[]): Promise<BudgetStatus> {
    await this.catchUp();
    const budgets = apis.map((api) => this.perMinute(new URL(api)));
    return {
      perMinute: Math.min(this.configured ?? DEFAULT_BUDGETS.other, ...new Set(budgets)),
      waitMs: this.waitFor('sync'),
      slowed: this.state.slowedUntil > Date.now(),
    };
  }

  /** Tells the other gateways what they do not know yet. */
  async flush(): Promise<void> {
    await this.reporting;
    if (this.unreported.spent > 0) await this.report();
  }
}
