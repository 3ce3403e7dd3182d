import { z } from 'zod';
import { Instruction } from '../../specs/calibration/instructions.js';
import { Observed } from '../../specs/calibration/observed.js';
import { ModelInput, Prior } from '../../specs/calibration/pst-parameters.js';
import { Observation } from '../../specs/calibration/pst.js';
import { SearchSettings } from '../../specs/calibration/search.js';
import { METRICS } from '../../specs/pipeline/calibrate.js';
import { SourceSpan } from '../../specs/shared/diagnostics.js';
import { ModelParams } from '../gssha/kinds.js';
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

export const EventsObjective = z.object({
  type: z.literal('events'),
  observed: Observed,
  /** Records of each event: the outlet's, then any gauges'. */
  perEvent: z.number(),
  sediment: z.boolean(),
});
export type EventsObjective = z.infer<typeof EventsObjective>;

export const PestObjective = z.object({
  type: z.literal('pest'),
  inputs: z.array(ModelInput),
  observations: z.array(Observation),
  priors: z.array(Prior),
  /** `output` is relative to the folder of the .pst. */
  readings: z.array(z.object({ output: z.string(), instructions: z.array(Instruction) })),
  /** A shell command that runs after each simulation, in a private stand-in for `folder` with the outputs and `files`. */
  post: z.object({ command: z.string(), folder: z.string(), files: z.array(Placed) }).optional(),
});
export type PestObjective = z.infer<typeof PestObjective>;

export const GsshaModel = z.object({
  type: z.literal('gssha'),
  project: ModelParams,
  /** Before the names of the forward run's outputs. */
  prefix: z.string(),
  objective: z.discriminatedUnion('type', [EventsObjective, PestObjective]),
});
export type GsshaModel = z.infer<typeof GsshaModel>;

/** A file that GSSHA's own calibration would leave. */
export const GsshaFile = z.object({
  name: z.string(),
  /** Absent when it goes among headrace's own results. */
  path: z.string().optional(),
  content: z.enum([
    'names',
    'values',
    'costs',
    'observations',
    'sampleLog',
    'sampleBest',
    'sceLog',
    'sceBest',
    'sceOutput',
    'record',
    'parameters',
    'sensitivities',
    'matrices',
    'jacobian',
    'starts',
    'globalRecord',
  ]),
});
export type GsshaFile = z.infer<typeof GsshaFile>;

export const Calibration = z.object({
  search: SearchSettings,
  /** With the parameters' names and the step's inputs, all that decides the result of a trial. */
  model: z.discriminatedUnion('type', [CommandModel, GsshaModel]),
  /** Of one run. */
  timeoutMs: z.number().positive().optional(),
  /** The folder for the trial table, the best parameters and the report. */
  output: z.string(),
  gssha: z.object({ caseName: z.string(), printPopulation: z.boolean(), files: z.array(GsshaFile) }).optional(),
});
export type Calibration = z.infer<typeof Calibration>;

export const calibrateKind = defineKind({ name: 'calibrate', queue: 'heavy', params: Calibration, driver: 'search' });

/** One run, which needs no search to drive it. */
export const scoreKind = defineKind({ name: 'score', queue: 'heavy', params: Calibration });
