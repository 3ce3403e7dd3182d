// The `calibrate:` block of a pipeline step. The descriptions go into the published JSON Schema.
import { z } from 'zod';

export const CALIBRATE_METHODS = ['sce', 'dds', 'mc', 'lhs', 'lm', 'slm', 'ms', 'tr', 'mlsl'] as const;
export const METRICS = ['rmse', 'nse', 'kge', 'pbias'] as const;

const Path = z.string().min(1);
const Positive = z.number().int().positive();
const Column = z.union([z.string().min(1), Positive]);

const ParameterRange = z.strictObject({
  min: z.number(),
  max: z.number(),
  scale: z.enum(['linear', 'log']).optional().describe('log searches the logarithm; default linear'),
  initial: z.number().optional().describe('where sce, dds, lm and slm start; default the middle of the range'),
});

const Objective = z.strictObject({
  file: Path.optional().describe('a file in which the model writes one number, the cost to minimise'),
  simulated: Path.optional().describe('a table that the model writes'),
  observed: Path.optional().describe('a table of observations; empty cells, NA and NaN are gaps'),
  metric: z.enum(METRICS).optional().describe('default rmse'),
  warmUp: z.number().int().nonnegative().optional().describe('simulated rows to leave out at the start'),
  column: Column.optional().describe('heading or number of the value column in both tables; default the last'),
  simulatedColumn: Column.optional(),
  observedColumn: Column.optional(),
  missing: z.number().optional().describe('an observed value that marks a gap, such as -9999'),
});

export const CalibrateBlock = z.strictObject({
  command: z
    .array(z.union([z.string(), z.number()]))
    .min(1)
    .describe('program and arguments; {name} stands for a parameter'),
  files: z.array(Path).optional().describe('files and folders that each run gets a private copy of'),
  templates: z
    .union([z.array(Path), z.record(z.string(), Path)])
    .optional()
    .describe('files in which {name} is filled in: a list, or a map from template to the file to write'),
  parameters: z.record(z.string(), ParameterRange),
  objective: Objective,
  method: z.enum(CALIBRATE_METHODS).optional().describe('default sce'),
  maxRuns: Positive.optional().describe('a hard cap; default 1000'),
  timeout: z.union([z.string(), z.number()]).optional().describe('of one run, such as 90s or 10m'),
  seed: z.number().int().optional().describe('default 1'),
  output: Path.optional().describe('folder for the results; default out/<step id>'),
  complexes: Positive.optional().describe('sce: default max(2, parameters)'),
  stall: z
    .strictObject({ loops: Positive, percent: z.number().positive() })
    .optional()
    .describe('sce: stop when the best cost gains less than `percent` in `loops` shuffles'),
  batch: Positive.optional().describe('dds: candidates tried at once; default 4'),
  starts: Positive.optional().describe('ms, tr, mlsl: most local searches; default 8'),
  samples: Positive.optional().describe('tr, mlsl: random points in a sample; default 10 for each parameter'),
  iterations: Positive.optional().describe('lm, slm, ms, tr, mlsl: most iterations of a local search; default 50'),
  increment: z
    .number()
    .positive()
    .max(0.25)
    .optional()
    .describe("lm, slm, ms, tr, mlsl: step for derivatives, as a share of a parameter's range; default 0.001"),
});
export type CalibrateBlock = z.infer<typeof CalibrateBlock>;
