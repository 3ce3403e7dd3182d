// The `calibrate:` block of a pipeline step. The descriptions go into the published JSON Schema.
import { z } from 'zod';
import { CommandLine, Count, oneOf, Real, Text, Whole } from './values.js';

export const CALIBRATE_METHODS = ['sce', 'dds', 'mc', 'lhs', 'lm', 'slm', 'ms', 'tr', 'mlsl'] as const;
export const METRICS = ['rmse', 'nse', 'kge', 'pbias'] as const;

const Path = Text;
const Column = z.union([Count, Text]);
const AboveZero = Real.refine((value) => value > 0, 'must be above 0');

const ParameterRange = z.strictObject({
  min: Real,
  max: Real,
  scale: oneOf(['linear', 'log']).optional().describe('log searches the logarithm; default linear'),
  initial: Real.optional().describe('where sce, dds, lm and slm start; default the middle of the range'),
});

const Objective = z.strictObject({
  file: Path.optional().describe('a file in which the model writes one number, the cost to minimise'),
  simulated: Path.optional().describe('a table that the model writes'),
  observed: Path.optional().describe('a table of observations; empty cells, NA and NaN are gaps'),
  metric: oneOf(METRICS).optional().describe('default rmse'),
  warmUp: Whole.optional().describe('simulated rows to leave out at the start'),
  column: Column.optional().describe('heading or number of the value column in both tables'),
  simulatedColumn: Column.optional(),
  observedColumn: Column.optional(),
  missing: Real.optional().describe('an observed value that marks a gap; default -999 and -9999'),
});

export const CalibrateBlock = z.strictObject({
  command: CommandLine.describe('program and arguments; {name} stands for a parameter'),
  files: z.array(Path).optional().describe('files and folders that each run gets a private copy of'),
  templates: z
    .union([z.array(Path), z.record(z.string(), Path)])
    .optional()
    .describe('files in which {name} is filled in: a list, or a map from template to the file to write'),
  parameters: z.record(z.string(), ParameterRange),
  objective: Objective,
  method: oneOf(CALIBRATE_METHODS).optional().describe('default sce'),
  maxRuns: Count.optional().describe('a hard cap; default 1000'),
  timeout: Text.optional().describe('of one run, such as 90s or 10m'),
  seed: Whole.optional().describe('default 1'),
  output: Path.optional().describe('folder for the results; default out/<step id>'),
  complexes: Count.optional().describe('sce: default max(2, parameters)'),
  stall: z
    .strictObject({ loops: Count, percent: AboveZero })
    .optional()
    .describe('sce: stop when the best cost gains less than `percent` in `loops` shuffles'),
  batch: Count.optional().describe('dds: candidates tried at once; default 4'),
  starts: Count.optional().describe('ms, tr, mlsl: most local searches; default 8'),
  samples: Count.optional().describe('tr, mlsl: random points in a sample; default 10 for each parameter'),
  iterations: Count.optional().describe('lm, slm, ms, tr, mlsl: most iterations of a local search; default 50'),
  increment: AboveZero.refine((share) => share <= 0.25, 'must be at most 0.25')
    .optional()
    .describe("lm, slm, ms, tr, mlsl: step for derivatives, as a share of a parameter's range; default 0.001"),
});
export type CalibrateBlock = z.infer<typeof CalibrateBlock>;
