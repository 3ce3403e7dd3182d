// A search is never saved. Its optimiser is pure, so telling it the stored trials brings it to where it stood.
import { hardCapOf, type MethodState, needsResiduals, optimiserOf } from '../../numerics/optimisers/catalogue.js';
import type { Point, Score } from '../../numerics/optimisers/method.js';
import {
  type Candidate,
  comparePlaces,
  type Optimiser,
  type OptimiserState,
} from '../../numerics/optimisers/optimiser.js';
import type { SearchSettings } from '../../specs/calibration/search.js';
import type { Failure, TrialResult } from './store/records.js';
import type { StoredTrial, TrialStore } from './store/trial-store.js';

/** When this many trials at the start all fail, the model is taken to be broken. */
const FIRST_TRIALS = 16;
const PAUSE_EVERY_MS = 100;

export interface Trial {
  /** Counted from 1. */
  number: number;
  point: Point;
  /** Null when it failed. */
  cost: number | null;
  /** Read from the store. */
  result(): TrialResult;
}

export interface Tally {
  done: number;
  failed: number;
  bestCost?: number;
  totalMs: number;
}

export class Search {
  readonly tally: Tally = { done: 0, failed: 0, totalMs: 0 };
  private readonly optimiser: Optimiser<MethodState, unknown>;
  private state: OptimiserState<MethodState, unknown>;
  private readonly told: (Candidate & { stored: StoredTrial })[] = [];
  private modelWorks = false;

  constructor(
    readonly settings: SearchSettings,
    readonly store: TrialStore,
  ) {
    this.optimiser = optimiserOf(settings);
    this.state = this.optimiser.start();
  }

  /** Tells the optimiser all that the store knows. Returns the candidates that still lack a run, most urgent first. */
  async catchUp(pause: () => Promise<void>): Promise<Candidate[]> {
    this.store.refresh();
    for (let pausedAt = Date.now(); ;) {
      const candidates = this.optimiser.ask(this.state, hardCapOf(this.settings));
      const before = this.told.length;
      for (const candidate of candidates) {
        const stored = this.store.find(candidate.point);
        if (stored) this.tell(candidate, stored);
      }
      if (this.told.length === before) return candidates;
      if (Date.now() - pausedAt < PAUSE_EVERY_MS) continue;
      await pause();
      pausedAt = Date.now();
    }
  }

  /** In the order that does not depend on the slots. */
  trials(): Trial[] {
    return this.told
      .toSorted((a, b) => comparePlaces(a.place, b.place))
      .map(({ point, stored }, index) => ({
        number: index + 1,
        point,
        cost: stored.cost,
        result: () => this.store.read(stored).result,
      }));
  }

  /** How many of its runs were made by earlier sessions. */
  inheritedRuns(): number {
    return new Set(this.told.map(({ stored }) => stored).filter(({ inherited }) => inherited)).size;
  }

  /** With what an unfinished round has found. */
  methodState(): MethodState {
    return this.optimiser.summary(this.state);
  }

  /** The first trials, once all of them are known to have failed. They go by number, as failures tend to end sooner. */
  hopelessStart(): { count: number; first: Failure } | undefined {
    if (this.modelWorks) return undefined;
    if (this.optimiser.ask(this.state, Math.min(FIRST_TRIALS, hardCapOf(this.settings))).length > 0) return undefined;
    const trials = this.trials().slice(0, FIRST_TRIALS);
    this.modelWorks = trials.some(({ cost }) => cost !== null);
    const first = trials.at(0)?.result();
    return !this.modelWorks && first?.status === 'failed' ? { count: trials.length, first } : undefined;
  }

  private tell(candidate: Candidate, stored: StoredTrial): void {
    const { tally } = this;
    this.state = this.optimiser.tell(this.state, candidate.place, this.scoreOf(stored));
    this.told.push({ ...candidate, stored });
    tally.done++;
    tally.totalMs += stored.durationMs;
    if (stored.cost === null) tally.failed++;
    else tally.bestCost = Math.min(stored.cost, tally.bestCost ?? Infinity);
  }

  private scoreOf(stored: StoredTrial): Score {
    if (stored.cost === null) return null;
    const result = needsResiduals(this.settings) ? this.store.read(stored).result : undefined;
    return { cost: stored.cost, residuals: result?.status === 'ok' ? result.residuals : undefined };
  }
}

export type ScoredTrial = Trial & { cost: number };

/** The earliest of the least cost. */
export function bestOf(trials: Trial[]): ScoredTrial | undefined {
  return trials
    .filter((trial): trial is ScoredTrial => trial.cost !== null)
    .reduce<ScoredTrial | undefined>((best, trial) => (best && best.cost <= trial.cost ? best : trial), undefined);
}
