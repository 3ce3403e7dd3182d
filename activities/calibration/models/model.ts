// What a calibration needs of the model that it fits.
import type { Point } from '../../../numerics/optimisers/method.js';
import type { Figure } from '../../state/records.js';
import type { Hydrographs, RunHost } from '../../watershed/forward-run.js';
import type { Failure, TrialResult } from '../store/records.js';

export type { RunHost };

/** An observation beside what the model made of it. */
export interface Pair {
  name: string;
  observed: number;
  simulated: number;
  weight: number;
}

export interface SeriesComparison {
  /** The place of each row: a time in milliseconds when `dated`. */
  at: number[];
  dated: boolean;
  simulated: (number | undefined)[];
  /** Absent in gaps. */
  observed: (number | undefined)[];
  warmUp: number;
}

/** A run that was made for its outputs. */
export interface Showing {
  result: TrialResult;
  figures: Figure[];
  warnings?: string[];
  series?: SeriesComparison;
  pairs?: Pair[];
  flows?: Hydrographs & { unit: string };
}

export interface Destination {
  /** For a model that works in a folder of its own. It does not exist yet. */
  folder: string;
  /** For a model whose outputs have their own paths: where to write each. */
  stage: (path: string) => string;
}

export interface Model {
  /** What the cost is, such as "1 - KGE". */
  costName: string;
  /** Whether the residuals are one to an observation, as confidence limits need. */
  residualsAreErrors: boolean;
  /** For someone whose first runs all fail. */
  advice?: string;
  run(point: Point, host: RunHost, keepFailedIn: string): Promise<TrialResult>;
  show(point: Point, host: RunHost, destination: Destination): Promise<Showing>;
}

/** For a run whose program was content, but whose outputs give no cost. */
export function unusableOutput(reason: string, exitCode: number | null, output: string): Failure {
  return { status: 'failed', reason, exitCode, output, timedOut: false };
}
