// What the job API's server and client say to each other. The OpenAPI document is made from these schemas.
import { z } from 'zod';
import { DEFAULT_SEED, MapType } from '../../specs/openmodeller/request.js';
import { UserError } from '../../specs/shared/diagnostics.js';

export const DEFAULT_PORT = 8470;

/** Ids become parts of task ids, which join them with full stops, and of file names. */
export const Id = z.string().regex(/^[A-Za-z0-9][\w-]{0,63}$/, 'must be 1 to 64 letters, digits, - or _');
const TaskId = z.string().regex(/^[A-Za-z0-9][\w.-]{0,199}$/);
const FileName = z.string().regex(/^\w[\w.-]{0,199}$/);
export const JobId = z.string().regex(/^job-[0-9a-f]{16}$/);

const Dataset = z.object({
  id: Id,
  title: z.string(),
  path: z.string().describe('On the server. Jobs name datasets and layers by id only.'),
  layers: z.array(z.object({ id: z.string(), path: z.string(), categorical: z.boolean() })),
  mask: z.string().describe('The path of the raster whose extent and nodata bound the maps.'),
});
export type Dataset = z.infer<typeof Dataset>;

const AlgorithmParameter = z.object({
  id: z.string(),
  name: z.string(),
  type: z.enum(['integer', 'real', 'string']),
  overview: z.string(),
  description: z.string(),
  hasMin: z.boolean(),
  min: z.number().nullable(),
  hasMax: z.boolean(),
  max: z.number().nullable(),
  default: z.union([z.number(), z.string()]),
});
export type AlgorithmParameter = z.infer<typeof AlgorithmParameter>;

const Algorithm = z.object({
  id: z.string(),
  name: z.string(),
  version: z.string(),
  overview: z.string(),
  description: z.string(),
  author: z.string(),
  bibliography: z.string(),
  codeAuthor: z.string(),
  contact: z.string(),
  acceptsCategorical: z.boolean(),
  acceptsAbsences: z.boolean(),
  parameterCount: z.number().int(),
  parameters: z.array(AlgorithmParameter),
});
export type Algorithm = z.infer<typeof Algorithm>;

export const Capabilities = z.object({
  version: z.string(),
  acceptsRemoteLayers: z.boolean().describe('False: a job can use only the datasets listed here.'),
  datasets: z.array(Dataset),
  algorithms: z.array(Algorithm),
  outputTypes: z.array(z.string()),
  limits: z.object({ bodyBytes: z.number().int(), tasks: z.number().int() }),
});
export type Capabilities = z.infer<typeof Capabilities>;

const Occurrence = z.strictObject({
  longitude: z.number().min(-180).max(180).describe('WGS84 degrees.'),
  latitude: z.number().min(-90).max(90),
  abundance: z.number().int().nonnegative().default(1).describe('0 is an absence.'),
});

const LayerChoice = z.array(z.string()).min(1).optional();
const outputType = MapType.default('FloatingTiff');

export const CreationJob = z.strictObject({
  species: z
    .array(
      z.strictObject({
        id: Id.optional().describe('Default: made from the name.'),
        name: z
          .string()
          .trim()
          .min(1)
          .max(149)
          .regex(/^\P{Cc}*$/u, 'must be one line without tabs'),
        occurrences: z.array(Occurrence).min(1),
      }),
    )
    .min(1),
  algorithms: z
    .array(
      z.strictObject({
        id: z.string().describe('As in the capabilities. An algorithm may be listed again with other parameters.'),
        parameters: z.record(z.string(), z.union([z.number(), z.string()])).default({}),
      }),
    )
    .min(1),
  nativeDataset: z.string().describe('The dataset that the models are fitted on.'),
  layers: LayerChoice.describe("Ids of the native dataset's layers. Default: all."),
  projectionDatasets: z.array(z.string()).default([]).describe('List the native dataset too for a map of it.'),
  spatiallyUnique: z.boolean().default(false),
  environmentallyUnique: z.boolean().default(false),
  seed: z.number().int().nonnegative().default(DEFAULT_SEED),
  outputType,
});
export type CreationJob = z.input<typeof CreationJob>;

export const ReprojectionJob = z.strictObject({
  models: z
    .array(
      z.strictObject({
        id: Id.optional().describe('Default: model1, model2, ...'),
        xml: z.string().min(1).describe('A serialized model, from a creation job or from openModeller.'),
        layers: LayerChoice.describe(
          "Layer ids in the model's order. Default: the file names in the model, without extension.",
        ),
      }),
    )
    .min(1),
  projectionDatasets: z.array(z.string()).min(1),
  outputType,
});
export type ReprojectionJob = z.input<typeof ReprojectionJob>;

export type Job = CreationJob | ReprojectionJob;
export type ResolvedJob = z.output<typeof CreationJob> | z.output<typeof ReprojectionJob>;

export const JOB_KINDS = ['creation', 'reprojection'] as const;
export type JobKind = (typeof JOB_KINDS)[number];

const TaskProgress = z.object({
  id: TaskId,
  type: z.enum(['model', 'projection']),
  speciesId: z.string().optional(),
  algorithmId: z.string(),
  nativeDatasetId: z.string().optional(),
  projectionDatasetId: z.string().optional(),
  status: z.enum(['queued', 'processing', 'finished', 'failed', 'cancelled']),
  progress: z.number().int().min(0).max(100),
  message: z.string(),
  warnings: z.array(z.string()),
  figures: z.array(z.object({ label: z.string(), value: z.union([z.number(), z.string()]) })),
  files: z.array(z.object({ name: FileName, bytes: z.number().int() })).describe('Empty until the task has finished.'),
});
export type TaskProgress = z.infer<typeof TaskProgress>;

export const JobInfo = z.object({
  id: JobId.describe('Also the id of its run, for `headrace status` and the Temporal UI.'),
  kind: z.enum(JOB_KINDS),
  status: z.enum(['running', 'completed', 'failed', 'cancelled']).describe('`failed`: ended, and some task failed.'),
  submittedAt: z.string(),
  endedAt: z.string().optional(),
});
export type JobInfo = z.infer<typeof JobInfo>;

export const JobList = z.object({ jobs: z.array(JobInfo) });

export const JobProgress = JobInfo.extend({
  progress: z.number().int().min(0).max(100),
  warnings: z.array(z.string()).describe('On the job as it was submitted.'),
  tasks: z.array(TaskProgress),
});
export type JobProgress = z.infer<typeof JobProgress>;

const Problem = z.object({
  code: z.string(),
  message: z.string(),
  path: z
    .array(z.union([z.string(), z.number()]))
    .optional()
    .describe('Where in the job the problem lies.'),
  suggestion: z.string().optional(),
});
export type Problem = z.infer<typeof Problem>;

export const Refusal = z.object({ errors: z.array(Problem).min(1) });

/** `species[0].name`. */
function formatPath(path: NonNullable<Problem['path']>): string {
  return path.map((part, index) => (typeof part === 'number' ? `[${part}]` : index > 0 ? `.${part}` : part)).join('');
}

/** A job with two columns swapped has a problem for each point. */
const MOST_PROBLEMS = 50;

/** Why a request to the job API was refused, on either side of the wire. */
export class JobRefused extends UserError {
  readonly problems: Problem[];

  constructor(all: Problem[]) {
    const problems = all.slice(0, MOST_PROBLEMS);
    super(
      problems.map(({ code, message, path = [], suggestion }) => ({
        severity: 'error',
        code,
        message: path.length > 0 ? `${formatPath(path)}: ${message}` : message,
        suggestion,
      })),
    );
    this.problems = problems;
  }
}

export const refusal = (code: string, message: string, suggestion?: string): JobRefused =>
  new JobRefused([{ code, message, suggestion }]);

export function bodyTooLarge(limitBytes: number): JobRefused {
  const message = `the request is over this server's limit of ${limitBytes.toLocaleString('en-US')} bytes`;
  return refusal('body-too-large', message, 'split the job, or start the server with a higher --max-body');
}
