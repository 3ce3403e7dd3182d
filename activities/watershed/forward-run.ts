// What one simulation is asked for and what it gives, whichever solver does it.
import type { ReplacementValue } from '../../specs/gssha/parameters.js';
import type { Diagnostic } from '../../specs/shared/diagnostics.js';
import type { StepContext } from '../step.js';

/** A step's context serves as it is. */
export type RunHost = Pick<StepContext, 'env' | 'pause' | 'scratchFolder' | 'runProcess'>;

export interface RunRequest {
  /** In the order of the model's parameters. Each goes through its format, as in GSSHA. */
  values: ReplacementValue[];
  /** Write the project's outputs. `stage` gets each one's final path, prefix included, and says where to put it. */
  outputs?: { prefix: string; stage: (path: string) => string };
  /** Outputs to return as text, by the name that the project gives them. */
  texts?: string[];
  /** Also gather the rain series and the flood map that a report shows. */
  detailed?: boolean;
  /** Where the executable's private folder is kept if the run fails. Otherwise it is deleted. */
  keepFailedIn?: string;
  onProgress?(doneMinutes: number, totalMinutes: number): void;
}

export interface PeakAndVolume {
  peak: number;
  volume: number;
}

/** In the project's units: m3/s and m3, or ft3/s and ft3 under QOUT_CFS. */
export interface EventResult {
  outlet: PeakAndVolume;
  /** In the order of the IN_HYD_LOCATION file. */
  gauges: PeakAndVolume[];
  /** Wash load in m3/s and m3, when sediment was simulated. */
  sediment?: PeakAndVolume;
  /** The same for the gauges, under OPTIMIZE_SED. */
  sedimentGauges?: PeakAndVolume[];
}

/** The rows of the .otl and .ohl files, in the project's units. */
export interface Hydrographs {
  /** Since the start of the run. */
  minutes: number[];
  outlet: number[];
  gauges: number[][];
  /** From OUTLET_SED_FLUX. */
  washLoad?: { minutes: number[]; ratesCms: number[] };
}

export interface WaterBalance {
  initialM3: number;
  rainM3: number;
  interceptedM3: number;
  infiltratedM3: number;
  dischargedM3: number;
  onSurfaceM3: number;
  inChannelsM3: number;
  /** Positive when water was created. */
  errorPercent: number;
}

export interface RunDetails {
  /** The mean over the watershed; each rate holds until the next time. */
  rain: { minutes: number; rateMmPerHour: number }[];
  /** The greatest depth of each cell, rows from the north, NaN off the mask. `streamCells` index it. */
  flood?: { rows: number; columns: number; depthsM: Float64Array; streamCells: number[] };
}

export interface CompletedRun {
  status: 'completed';
  flowUnit: 'm3/s' | 'ft3/s';
  events: EventResult[];
  hydrographs: Hydrographs;
  balance: WaterBalance;
  /** Doubts about a run that finished, such as a large mass error. */
  warnings: string[];
  /** By the names in the request; one that the run did not write is absent. */
  texts: Record<string, string>;
  details?: RunDetails;
}

export interface FailedRun {
  status: 'failed';
  /** One line, in the model's own words where it gave any. */
  cause: string;
  timedOut: boolean;
  /** Null for the built-in solver, and when a signal ended the executable. */
  exitCode: number | null;
  /** The executable's last lines, or the built-in solver's full diagnostic. */
  output: string;
  keptFolder?: string;
  /** When the inputs were at fault. */
  diagnostics?: Diagnostic[];
}

export type ForwardRun = CompletedRun | FailedRun;

export function failedRun(cause: string, output = ''): FailedRun {
  return { status: 'failed', cause, timedOut: false, exitCode: null, output };
}
