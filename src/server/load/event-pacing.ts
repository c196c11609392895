import type { StreamPacing } from '../../farm/reads/pacing';
import type { Admission } from './admission';
import type { OperationRun } from './operation-run';

/** Checking the caller's rights again and sending an event take about as long as this many fields. */
const WORK_OF_EVENT = 300;
const WORK_OF_ENTRY = 10;

/**
 * Admits each event of one subscription as a request of the same cost would be. No rate limit counts events, so even the
 * smallest waits for a turn.
 */
export class EventPacing implements StreamPacing {
  /** The run of the event that is being executed. */
  run: OperationRun | undefined;

  constructor(
    private readonly admission: Admission,
    private readonly caller: string,
    private readonly work: number,
  ) {}

  beforeReading(entries: number): Promise<void> {
    return this.admission.capacity.turns.take(this.caller, () => WORK_OF_EVENT + entries * WORK_OF_ENTRY);
  }

  async beforeEvent(): Promise<boolean> {
    if (this.run) return false;
    this.run = this.admission.newRun(this.caller, WORK_OF_EVENT + this.work);
    await this.run.start();
    return true;
  }

  afterEvent(): void {
    this.run?.finish();
    this.run = undefined;
  }
}
