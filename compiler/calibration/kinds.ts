import { z } from 'zod';
import { SearchSettings } from '../../specs/calibration/search.js';
import { METRICS } from '../../specs/pipeline/calibrate.js';
import { SourceSpan } from '../../specs/shared/diagnostics.js';
import { defineKind } from '../kind.js';

/** One of the user's files, and its relative path in a run's private folder. */
const Placed = z.object({ from: z.string(), to: z.string(), source: SourceSpan });
export type Placed = z.infer<typeof Placed>;

const Column = z.union([z.string(), z.number()]).optional();

export const SeriesObjective = z.object({
  type: z.literal('series'),
  /** Relative to a run's folder. */
  simulated: z.string(),
  observed: z.string(),
  metric: z.enum(METRICS),
  warmUp: z.number(),
  simulatedColumn: Column,
  observedColumn: Column,
  missing: z.number().optional(),
  source: SourceSpan,
});
export type SeriesObjective = z.infer<typeof SeriesObjective>;

export const CommandModel = z.object({
  type: z.literal('command'),
  command: z.array(z.string()).min(1),
  files: z.array(Placed),
  templates: z.array(Placed),
  objective: z.discriminatedUnion('type', [z.object({ type: z.literal('file'), file: z.string() }), SeriesObjective]),
});
export type CommandModel = z.infer<typeof CommandModel>;

export const Calibration = z.object({
  search: SearchSettings,
  /** With the parameters' names and the step's inputs, all that decides the result of a trial. */
  model: CommandModel,
  /** Of one run. */
  timeoutMs: z.number().positive().optional(),
  /** The folder for the trial table, the best parameters and the report. */
  output: z.string(),
});
export type Calibration = z.infer<typeof Calibration>;

export const calibrateKind = defineKind({ name: 'calibrate', queue: 'heavy', params: Calibration, driver: 'search' });
