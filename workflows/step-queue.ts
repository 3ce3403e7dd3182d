import type { StepOutline } from '../compiler/dispatch.js';

/** A batch should last about this long: enough to hide Temporal's cost per activity, little to lose or wait for. */
const BATCH_MS = 400;
const LARGEST_BATCH = 40;

/** Decides which steps of a page go next. A step is ready when all it needs has succeeded. */
export class StepQueue {
  private waiting: StepOutline[];
  private readonly succeeded = new Set<number>();
  private readonly recentMs = new Map<string, number>();

  constructor(
    steps: StepOutline[],
    private readonly jobs: number,
  ) {
    this.waiting = [...steps];
  }

  get waitingCount(): number {
    return this.waiting.length;
  }

  /** The first ready step, followed by others of its kind if those have proved very short. Empty when none is ready. */
  take(): StepOutline[] {
    const batch: StepOutline[] = [];
    const taken = new Set<number>();
    let size = 1;
    for (const step of this.waiting) {
      if (batch.length > 0 && step.kind !== batch[0].kind) continue;
      if (!step.needs.every((need) => this.succeeded.has(need) || taken.has(need))) continue;
      if (batch.length === 0) size = this.batchSize(step);
      batch.push(step);
      taken.add(step.index);
      if (batch.length >= size) break;
    }
    if (batch.length > 0) this.waiting = this.waiting.filter((step) => !taken.has(step.index));
    return batch;
  }

  succeed(step: StepOutline, durationMs: number): void {
    this.succeeded.add(step.index);
    this.recentMs.set(step.kind, Math.max(durationMs, (this.recentMs.get(step.kind) ?? BATCH_MS) / 2));
  }

  /** For steps of a batch that were not started. */
  giveBack(steps: StepOutline[]): void {
    if (steps.length > 0) this.waiting = [...steps, ...this.waiting].sort((a, b) => a.index - b.index);
  }

  private batchSize({ kind, driver }: StepOutline): number {
    if (driver) return 1;
    // Most waiting steps stay free, so that one that turns out long holds up only a few.
    const share = this.waiting.length / (3 * this.jobs);
    return Math.floor(Math.min(LARGEST_BATCH, share, BATCH_MS / (this.recentMs.get(kind) ?? BATCH_MS)));
  }
}
