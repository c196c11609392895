import { setTimeout as sleep } from 'node:timers/promises';
import { GraphQLError } from 'graphql';
import type { Pacing, PendingBatch } from '../../farm/reads/pacing';
import { InputError } from '../../policy/input-error';
import { LIMITS, overLimit } from './limits';
import { Places, type Release } from './places';
import { SmallWork } from './small-work';
import { Turns } from './turns';

/** An operation with no more work than this runs at once, and in one go. */
const SMALL_WORK = 10_000;
const HEAVY_WORK = 50_000;
/** Some lists are longer than their estimate. An operation that passes both its estimate and this many values is heavy. */
const SMALL_VALUES = 20_000;
/** An operation that has had no work for this long is waiting for a wiki or a statement, and gives up its place. */
const MAX_IDLE_MS = { large: 20, heavy: 1000 };
/** An operation that holds this many values keeps its place even then, since places are what bounds the memory. */
const MAX_VALUES_WITHOUT_PLACE = 100_000;
/** The work at which a DataLoader's batch is full. While small operations arrive, that is about 250 people. */
const FULL_BATCH = { quiet: 600_000, busy: 7500 };
/** Above the longest list that a caller may send, so that one list is never split while the process is quiet. */
const MAX_BATCH_KEYS = 6000;
/** The wait for a full batch keeps further keys from piling up. It is bounded, as that batch may itself need a turn. */
const MAX_BATCH_WAIT_MS = 100;

type Size = keyof typeof MAX_IDLE_MS;

/** What all the operations of a process share. */
export class Capacity {
  readonly turns = new Turns();
  readonly smallWork = new SmallWork();
  readonly places: Record<Size, Places> = { large: new Places(4, 1), heavy: new Places(2, 1) };
}

interface Step {
  work: number;
  start: () => void;
}

/** Stops the operations that are still running when their reply has been sent. */
const FINISHED = new GraphQLError('The operation has ended.', { path: [] });

/** One request, or one event of a subscription, from its admission to its reply. It counts what it makes, and takes turns. */
export class OperationRun implements Pacing {
  takesTurns = false;
  /** It has a path, so graphql-js passes it on as it is, and does not make a copy for every field. */
  stoppedBy: GraphQLError | null = null;
  /** What has been written of long replies. The operations of a batch share it. */
  replyBytes = 0;
  private size: Size | null;
  private values = 0;
  private failedFields = 0;
  private workLeftInTurn = 0;
  /** The newest steps go first, so that one part of the reply is finished before the next is begun. */
  private readonly steps: Step[] = [];
  private newSteps: Step[] = [];
  private batches: PendingBatch[] = [];
  private isWorking = false;
  private place: { size: Size; release: Release } | null = null;
  private idleTimer: NodeJS.Timeout | undefined;
  private readonly smallOperationsAtStart: number;

  constructor(
    private readonly capacity: Capacity,
    private readonly caller: string,
    private readonly work: number,
  ) {
    this.size = work > HEAVY_WORK ? 'heavy' : work > SMALL_WORK ? 'large' : null;
    this.smallOperationsAtStart = capacity.turns.smallOperations;
  }

  get isSmall(): boolean {
    return this.size === null;
  }

  /** Whether `start` would have to wait for other operations to end. */
  get mustQueue(): boolean {
    return this.size !== null && !this.capacity.places[this.size].hasRoomFor(this.caller);
  }

  /** Throws if the caller has too many operations waiting already. */
  requireRoom(): void {
    if (this.size && this.capacity.places[this.size].waitingOf(this.caller) >= LIMITS.waitingPerCaller)
      throw new InputError('Too many of your large queries are waiting. Try again in a moment.', 'RATE_LIMITED');
  }

  /** Resolves when the operation has a place and a turn. A large one then runs in one go, unless small ones are arriving. */
  async start(): Promise<void> {
    const { turns } = this.capacity;
    await this.takePlace(false);
    await turns.take(this.caller, () => this.work);
    this.takesTurns = this.size === 'heavy' || (this.size === 'large' && turns.isBusy);
    this.leavePlaceWhenIdle();
  }

  inTurn<T>(work: number, value: T): T | Promise<T> {
    if (this.spend(work)) return value;
    return new Promise((resolve) => {
      this.newSteps.push({ work, start: () => resolve(value) });
      this.keepWorking();
    });
  }

  /** Whether this much work may be done at once. If so, it is counted. */
  spend(work: number): boolean {
    if (this.takesTurns && work > this.workLeftInTurn) return false;
    this.workLeftInTurn -= work;
    return true;
  }

  schedule(batch: PendingBatch): void {
    this.batches.push(batch);
    this.keepWorking();
  }

  /** For an operation that turns out to be larger than its estimate. */
  private grow(size: Size): void {
    this.takesTurns = true;
    if (this.size === 'heavy' || this.size === size) return;
    this.size = size;
    this.workLeftInTurn = 0;
    try {
      this.requireRoom();
    } catch (error) {
      this.stop(error as InputError);
    }
  }

  becomeLarge(): void {
    this.grow('large');
  }

  async becomeHeavy(): Promise<void> {
    this.grow('heavy');
    await this.inTurn(1, null);
    if (this.stoppedBy) throw this.stoppedBy;
  }

  /** Counts values of the reply before they are made. */
  addValues(count: number): void {
    this.values += count;
    if (this.values <= SMALL_VALUES) return;
    if (this.values > LIMITS.replyValues)
      this.stop(overLimit(`The reply would have more than ${LIMITS.replyValues} values. Ask for shorter pages.`));
    else if (this.values > this.work) this.grow('heavy');
  }

  addFailedField(error: unknown): void {
    if (++this.failedFields <= LIMITS.failedFields) return;
    const example = error instanceof InputError ? ` The last: ${error.message}` : '';
    this.stop(overLimit(`More than ${LIMITS.failedFields} fields have failed.${example}`));
  }

  /** No further part of the reply is begun, and the caller gets this error in its place. */
  stop(error: InputError): void {
    this.stoppedBy ??= new GraphQLError(error.message, { path: [], originalError: error });
  }

  /** To be called once the reply has been made, whatever it is. */
  finish(): void {
    this.stoppedBy ??= FINISHED;
    this.leavePlace();
  }

  private async takePlace(ahead: boolean): Promise<void> {
    clearTimeout(this.idleTimer);
    while (this.size && this.place?.size !== this.size && !this.stoppedBy) {
      const { size } = this;
      this.leavePlace();
      this.place = { size, release: await this.capacity.places[size].take(this.caller, ahead) };
    }
    if (this.stoppedBy) this.leavePlace();
  }

  private leavePlace(): void {
    clearTimeout(this.idleTimer);
    this.place?.release();
    this.place = null;
  }

  private leavePlaceWhenIdle(): void {
    if (this.place && this.values < MAX_VALUES_WITHOUT_PLACE)
      this.idleTimer = setTimeout(() => this.leavePlace(), MAX_IDLE_MS[this.place.size]);
  }

  private keepWorking(): void {
    if (!this.isWorking) void this.workInTurns();
  }

  private async workInTurns(): Promise<void> {
    this.isWorking = true;
    while (this.newSteps.length + this.steps.length + this.batches.length > 0) {
      await this.takePlace(true);
      let fullBatch: Promise<unknown> | undefined;
      await this.capacity.turns.take(this.caller, (work) => {
        this.workLeftInTurn = work;
        fullBatch = this.dispatchFullBatch();
        if (!fullBatch) this.startSteps(work);
        return work;
      });
      if (fullBatch) await Promise.race([fullBatch, sleep(MAX_BATCH_WAIT_MS, null, { ref: false })]);
    }
    this.isWorking = false;
    this.leavePlaceWhenIdle();
  }

  private dispatchFullBatch(): Promise<unknown> | undefined {
    const { turns } = this.capacity;
    const othersWait = turns.hasSteadyTraffic || (turns.isBusy && turns.smallOperations > this.smallOperationsAtStart);
    const full = this.batches.find(
      ({ work, keys }) => keys >= MAX_BATCH_KEYS || work >= (othersWait ? FULL_BATCH.busy : FULL_BATCH.quiet),
    );
    this.batches = this.batches.filter((batch) => batch !== full);
    return full?.dispatch();
  }

  /** With no step left, nothing can add to the batches, so they are dispatched. */
  private startSteps(work: number): void {
    for (const step of this.newSteps.reverse()) this.steps.push(step);
    this.newSteps = [];
    if (this.steps.length === 0) for (const batch of this.batches.splice(0)) void batch.dispatch();
    for (let left = work; left > 0;) {
      const step = this.steps.pop();
      if (!step) break;
      left -= step.work;
      step.start();
    }
  }
}
