import { z } from 'zod';
import { AlgorithmChoice } from '../../specs/openmodeller/algorithm-choice.js';
import { Environment, MapType, NamedFile, OccurrenceSource, Statistics } from '../../specs/openmodeller/request.js';
import { defineKind } from '../kind.js';

/** The id of the step that fits the model, or the file that holds it. */
export const ModelSource = z.union([z.object({ fitStep: z.string() }), z.object({ file: NamedFile })]);
export type ModelSource = z.infer<typeof ModelSource>;

/** Tells a step's figures and report sections from those of other models in the same run. */
const label = z.string().optional();

export const occurrencesKind = defineKind({
  name: 'occurrences',
  queue: 'heavy',
  params: OccurrenceSource,
});

export const sampleKind = defineKind({
  name: 'sample',
  queue: 'heavy',
  params: z.object({
    occurrencesStep: z.string(),
    occurrences: NamedFile,
    /** Absent when the points carry their values and the layers are not at hand. */
    environment: Environment.optional(),
    spatiallyUnique: z.boolean(),
    environmentallyUnique: z.boolean(),
    /** For the fit. Those for the ROC curve come on top. */
    randomPoints: z.number().int().nonnegative(),
    layerRanges: z.boolean(),
    seed: z.number().int(),
    label,
  }),
});

export const fitKind = defineKind({
  name: 'fit',
  queue: 'heavy',
  params: z.object({
    sampleStep: z.string(),
    environment: Environment,
    algorithm: AlgorithmChoice,
    seed: z.number().int(),
  }),
});

export const assessKind = defineKind({
  name: 'assess',
  queue: 'heavy',
  params: z.object({
    sampleStep: z.string(),
    model: ModelSource,
    statistics: Statistics,
    outputModel: NamedFile.optional(),
    label,
  }),
});

export const projectKind = defineKind({
  name: 'project',
  queue: 'heavy',
  driver: 'parts',
  params: z.object({ model: ModelSource, environment: Environment, template: NamedFile.optional(), type: MapType }),
});

export const writeKind = defineKind({
  name: 'write',
  queue: 'heavy',
  params: z.object({
    projectStep: z.string(),
    /** Whose points the report draws on the map. */
    sampleStep: z.string().optional(),
    file: NamedFile,
    label,
  }),
});

export const KINDS = [occurrencesKind, sampleKind, fitKind, assessKind, projectKind, writeKind];
