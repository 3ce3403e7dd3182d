// A job of the job API, frozen: every task spelt out, with the datasets' paths as they were at submission.
import { z } from 'zod';
import { messageOf, UserError } from '../shared/diagnostics.js';
import type { SourceFile } from '../shared/text.js';
import { MapType } from './request.js';

const Rasters = z.object({
  /** In the model's order. */
  layers: z.array(z.object({ path: z.string(), categorical: z.boolean() })).min(1),
  mask: z.string(),
});
export type Rasters = z.infer<typeof Rasters>;

const ModelTask = z.object({
  id: z.string(),
  type: z.literal('model'),
  speciesId: z.string(),
  speciesName: z.string(),
  algorithmId: z.string(),
  parameters: z.record(z.string(), z.string()),
  nativeDatasetId: z.string(),
  rasters: Rasters,
});
export type ModelTask = z.infer<typeof ModelTask>;

const ProjectionTask = z.object({
  id: z.string(),
  type: z.literal('projection'),
  /** A model task of the same job or, in a reprojection job, an uploaded model. */
  modelId: z.string(),
  speciesId: z.string().optional(),
  algorithmId: z.string(),
  nativeDatasetId: z.string().optional(),
  projectionDatasetId: z.string(),
  rasters: Rasters,
});
export type ProjectionTask = z.infer<typeof ProjectionTask>;

export type JobTask = ModelTask | ProjectionTask;

export const JobDocument = z.object({
  /** The format's version. It comes first, because that is how the format is told from a request file. */
  omJob: z.literal(1),
  kind: z.enum(['creation', 'reprojection']),
  /** Tells a repeated submission from another job with the same idempotency key. */
  requestDigest: z.string().optional(),
  sampling: z
    .object({ spatiallyUnique: z.boolean(), environmentallyUnique: z.boolean(), seed: z.number().int() })
    .optional(),
  outputType: MapType,
  tasks: z.array(z.discriminatedUnion('type', [ModelTask, ProjectionTask])).min(1),
});
export type JobDocument = z.infer<typeof JobDocument>;

// Relative to the document's folder.
export const occurrencesFileOf = (speciesId: string): string => `inputs/${speciesId}.txt`;
export const modelFileOf = (modelId: string): string => `inputs/${modelId}.xml`;
export const resultsFolderOf = (taskId: string): string => `results/${taskId}`;

export const isJobDocument = ({ text }: SourceFile): boolean => /^\{\s*"omJob"/.test(text);

export function parseJobDocument(source: SourceFile): JobDocument {
  try {
    return JobDocument.parse(JSON.parse(source.text));
  } catch (error) {
    const cause = error instanceof z.ZodError ? z.prettifyError(error) : messageOf(error);
    throw new UserError('bad-job', `this is not a job that headrace serve wrote: ${cause}`, source.span(1));
  }
}
