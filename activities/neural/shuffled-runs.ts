import type { Random } from '../../numerics/random.js';
import type { Examples } from './examples.js';

/** A minibatch is made of at least this many runs, or of single rows. */
const RUNS_PER_BATCH = 64;

/**
 * One epoch's pass over examples that already lie in random order. It deals them in short runs, cut afresh and
 * shuffled: fetching single rows from all over memory would take a third of the epoch.
 */
export class ShuffledRuns {
  private readonly runLength: number;
  private readonly shift: number;
  private readonly runs: Uint32Array;
  private nextRun = 0;
  private row = 0;
  private runEnd = 0;

  constructor(
    private readonly examples: Examples,
    batchSize: number,
    random: Random,
  ) {
    this.runLength = Math.max(1, Math.floor(batchSize / RUNS_PER_BATCH));
    this.shift = random.below(this.runLength);
    const count = Math.ceil((examples.rows + this.shift) / this.runLength);
    this.runs = random.shuffle(new Uint32Array(count).map((_zero, run) => run));
  }

  /** Copies the next `count` rows to the start of `into`. */
  deal(count: number, into: Examples): void {
    for (let filled = 0; filled < count;) {
      if (this.row === this.runEnd) {
        const start = this.runs[this.nextRun++] * this.runLength - this.shift;
        [this.row, this.runEnd] = [Math.max(0, start), Math.min(this.examples.rows, start + this.runLength)];
      }
      const taken = Math.min(count - filled, this.runEnd - this.row);
      into.copyRows(this.examples, this.row, taken, filled);
      this.row += taken;
      filled += taken;
    }
  }
}
