// A .gom file after reading. The small shapes are zod schemas, so that step parameters can hold them.
import { z } from 'zod';
import { SourceSpan } from '../shared/diagnostics.js';

/** A field, table, subfolder or keyword. */
export const Named = z.object({ name: z.string(), source: SourceSpan });
export type Named = z.infer<typeof Named>;

/** A query, with its `%s` and `%%` still in place, or a condition. `<asOf>` is already expanded. */
export const Sql = z.object({ text: z.string(), source: SourceSpan });
export type Sql = z.infer<typeof Sql>;

/** Absolute, with `--map-path` applied. */
export const Located = z.object({ path: z.string(), source: SourceSpan });
export type Located = z.infer<typeof Located>;

/** `d120{4,5,6}`: a name for the sum of some output columns of a model. */
export const ColumnSum = Named.extend({ columns: z.array(z.number().int()) });
export type ColumnSum = z.infer<typeof ColumnSum>;

export const Embedding = Named.extend({ dimensions: z.number().int() });
export type Embedding = z.infer<typeof Embedding>;

export const ACTIVATIONS = ['linear', 'relu', 'leakyrelu', 'sigmoid', 'softmax'] as const;

export const Layer = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('fc'),
    size: z.number().int(),
    activation: z.enum(ACTIVATIONS),
    /** Of `leakyrelu` below zero; 0 for the other activations. */
    slope: z.number(),
    bias: z.boolean(),
    source: SourceSpan,
  }),
  z.object({ type: z.literal('dropout'), probability: z.number(), source: SourceSpan }),
]);
export type Layer = z.infer<typeof Layer>;

/** The `assess…N` or `curves…N` keys of one name N. `source` is the `…Target` value. */
export const Assessment = Named.extend({ title: z.string(), columns: z.array(z.number().int()), slicer: Named });
export type Assessment = z.infer<typeof Assessment>;

export const InputModel = Named.extend({ location: Located, targets: z.array(ColumnSum) });
export type InputModel = z.infer<typeof InputModel>;

export const PROMOTION_METRICS = ['logloss', 'rmse', 'auc', 'ks'] as const;

/** `margin` is how much worse than the current model a new one may be, in the metric's units. */
export const PromotionRule = z.object({ metric: z.enum(PROMOTION_METRICS), margin: z.number(), source: SourceSpan });
export type PromotionRule = z.infer<typeof PromotionRule>;

export interface Refitting {
  /** How many versions to keep; 0 keeps none. */
  keep: number;
  promotion?: PromotionRule;
}

export interface SamplingPass {
  strata: Named[];
  sampleSize: number;
  /** Without a leading AND, and with `<key>` expanded. */
  where?: Sql;
  stratTable: Named;
  sampleTable: Named;
  /** The `strats` value. */
  source: SourceSpan;
}

export interface DataStage {
  passes: [SamplingPass, SamplingPass];
  loanTable: Named;
  /** A shipped source's name, or the path of a source file. */
  loanSource: Named;
  economyTable: Named;
  economySource: Named;
  windowMonths?: number;
  outTable: Named;
  tableKey: Named[];
  /** The stage's own `yes`. */
  source: SourceSpan;
}

export interface ModelStage {
  cts: Named[];
  cat: Named[];
  emb: Embedding[];
  /** Empty only with `startFrom`. */
  layers: Layer[];
  epochs: number;
  batchSize: number;
  /** Equal for a constant rate. */
  learningRate: { start: number; end: number };
  /** 0 is off. */
  l2Reg: number;
  /** 0 is never, as it always is without `validateQuery`. */
  earlyStopping: number;
  modelQuery: Sql;
  validateQuery?: Sql;
  startFrom?: Located;
  inputModels: InputModel[];
  source: SourceSpan;
}

export interface BiasStage {
  biasQuery: Sql;
  biasDir: Named;
  source: SourceSpan;
}

export interface AssessStage {
  assessQuery: Sql;
  assessments: Assessment[];
  curves: Assessment[];
  saveTable?: Named;
  saveTableTargets: ColumnSum[];
  source: SourceSpan;
}

/** A stage that is off is absent. */
export interface GomSpec {
  title: string;
  outDir: Located;
  /** Subfolders of `outDir`, with forward slashes. */
  modelDir: Named;
  graphsDir: Named;
  seed: number;
  engine: 'clickhouse' | 'duckdb';
  show: boolean;
  plotWidth: number;
  plotHeight: number;
  /** Both are present with `buildModel`; otherwise the saved model knows them. */
  target?: Named;
  targetType?: { value: 'cat' | 'cts'; source: SourceSpan };
  assessAddl: Named[];
  addlCat: Named[];
  addlKeep: Named[];
  buildData?: DataStage;
  buildModel?: ModelStage;
  biasCorrect?: BiasStage;
  assessModel?: AssessStage;
  /** Present with `buildModel`. */
  refitting?: Refitting;
}
