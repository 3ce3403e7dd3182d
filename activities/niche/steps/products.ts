// The files that the steps of a niche model hand to each other.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import type { ModelSource } from '../../../compiler/openmodeller/kinds.js';
import { readSavedModel, type SavedModel } from '../../../specs/openmodeller/saved-model.js';
import type { StepContext } from '../../step.js';
import type { Values } from '../algorithm.js';
import { SampledPoint } from '../sampling.js';
import { rowsOf } from '../statistics.js';

export const OCCURRENCES_FILE = 'occurrences.json';
export const SAMPLE_FILE = 'sample.json';
export const MODEL_FILE = 'model.xml';
export const LAYOUT_FILE = 'layout.json';
export const tileName = (index: number): string => `tile-${index}`;

const KeptPoints = z.object({ crs: z.string(), points: z.array(SampledPoint) });

export const Sample = z.object({
  label: z.string(),
  presences: KeptPoints,
  absences: KeptPoints,
  layerRanges: z.array(z.tuple([z.number(), z.number()])),
});
export type Sample = z.infer<typeof Sample>;

/** A model is never judged on the random points that it was fitted to. */
type BackgroundUse = 'fit' | 'assess';

export const productPath = (context: StepContext, stepId: string, name: string): string =>
  join(context.upstream(stepId, z.unknown()).productsFolder, name);

export function readProduct<Value>(
  context: StepContext,
  stepId: string,
  name: string,
  schema: z.ZodType<Value>,
): Value {
  return schema.parse(JSON.parse(readFileSync(productPath(context, stepId, name), 'utf8')));
}

export function writeBackground(context: StepContext, use: BackgroundUse, table: Float64Array): void {
  writeFileSync(join(context.productsFolder(), `background-${use}.f64`), table);
}

export function readBackground(context: StepContext, sampleStep: string, use: BackgroundUse, layers: number): Values[] {
  const bytes = new Uint8Array(readFileSync(productPath(context, sampleStep, `background-${use}.f64`)));
  return rowsOf(new Float64Array(bytes.buffer), layers);
}

export const valuesOf = ({ points }: Sample['presences']): Values[] =>
  points.map(({ values }) => Float64Array.from(values));

export function readModel(context: StepContext, source: ModelSource): SavedModel {
  return 'file' in source
    ? readSavedModel(source.file.path, source.file.source)
    : readSavedModel(productPath(context, source.fitStep, MODEL_FILE));
}
