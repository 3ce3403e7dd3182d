import { z } from 'zod';
import {
  Assessment,
  ColumnSum,
  Embedding,
  InputModel,
  Layer,
  Located,
  Named,
  PromotionRule,
  Sql,
} from '../../specs/gom/spec.js';
import { SourceSpan } from '../../specs/shared/diagnostics.js';
import { defineKind, type Kind } from '../kind.js';

export const Query = Sql.extend({
  /** Such as `modelQuery`. */
  key: z.string(),
  engine: z.enum(['clickhouse', 'duckdb']),
  /** Fields that the step has no use for, but that the query's own text needs in its `%s`. */
  alsoSelect: z.array(Named),
  /** Where DuckDB looks for a file that the query names by a relative path. */
  searchFolder: z.string().optional(),
});
export type Query = z.infer<typeof Query>;

/** A model that an earlier step of the run leaves in its share of `outDir`, or one that is on disk already. */
export const ModelSource = z.union([z.object({ step: z.string(), folder: z.string() }), Located]);
export type ModelSource = z.infer<typeof ModelSource>;

/** What the spec says of the target, to be held against a saved model. */
export const StatedTarget = z.object({
  field: Named.optional(),
  type: z.object({ value: z.enum(['cat', 'cts']), source: SourceSpan }).optional(),
});
export type StatedTarget = z.infer<typeof StatedTarget>;

export const Graphs = z.object({ folder: z.string(), title: z.string(), width: z.number(), height: z.number() });
export type Graphs = z.infer<typeof Graphs>;

/** All that decides the weights, besides the data. */
export const Training = z.object({
  target: Named,
  targetType: z.enum(['cat', 'cts']),
  cts: z.array(Named),
  cat: z.array(Named),
  emb: z.array(Embedding),
  layers: z.array(Layer),
  plan: z.object({
    epochs: z.number(),
    batchSize: z.number(),
    learningRate: z.object({ start: z.number(), end: z.number() }),
    l2: z.number(),
    patience: z.number(),
    seed: z.number(),
  }),
  modelQuery: Query,
  validateQuery: Query.optional(),
  startFrom: Located.optional(),
  inputModels: z.array(InputModel),
});
export type Training = z.infer<typeof Training>;

export const fitKind = defineKind({
  name: 'fit',
  queue: 'gpu',
  params: z.object({
    training: Training,
    addlCat: z.array(Named),
    modelFolder: z.string(),
    graphs: Graphs,
    /** Input folders inside `outDir`, which the new `outDir` must hold too. */
    carriedOver: z.array(z.object({ path: z.string(), folder: z.string() })),
  }),
});

export const biasCorrectKind = defineKind({
  name: 'biasCorrect',
  queue: 'heavy',
  params: z.object({ model: ModelSource, target: StatedTarget, query: Query, biasFolder: z.string() }),
});

export const assessKind = defineKind({
  name: 'assess',
  queue: 'heavy',
  params: z.object({
    model: ModelSource,
    target: StatedTarget,
    query: Query,
    assessments: z.array(Assessment),
    curves: z.array(Assessment),
    assessAddl: z.array(Named),
    addlCat: z.array(Named),
    addlKeep: z.array(Named),
    seed: z.number(),
    /** Absent for the assessment before a bias correction, which only measures. */
    graphs: Graphs.optional(),
    saveTable: Named.optional(),
    saveTableTargets: z.array(ColumnSum),
    /** The step that assessed the uncorrected model. */
    beforeStep: z.string().optional(),
    /** The step that decides whether the model is published. A refused model's scores do not replace `saveTable`. */
    promoteStep: z.string().optional(),
  }),
});

export const promoteKind = defineKind({
  name: 'promote',
  queue: 'heavy',
  params: z.object({
    model: ModelSource,
    rule: PromotionRule,
    query: Query,
    assessments: z.array(Assessment),
    outDir: z.string(),
    /** The first of these that holds a model is the current one. */
    currentFolders: z.array(z.string()),
  }),
});

export const restoreKind = defineKind({
  name: 'restore',
  queue: 'light',
  params: z.object({ folder: z.string(), number: z.number().int() }),
});

export const modelKinds: Kind[] = [fitKind, assessKind, biasCorrectKind, promoteKind, restoreKind];
