// Scores a saved model on pulled rows. Several models can be scored on the same rows.
import { type SourceSpan, UserError } from '../../../specs/shared/diagnostics.js';
import type { Examples } from '../../neural/examples.js';
import { type Outputs, Scorer, summedLoss } from '../../neural/scorer.js';
import type { RuntimeAccess } from '../../onnx/runtime.js';
import type { OnnxSession } from '../../onnx/session.js';
import { encodeRows, type Produced, type Warn } from './encode.js';
import type { Wanted } from './query/pull.js';
import type { Rows } from './query/rows.js';
import {
  inputNames,
  type InputModel,
  type Model,
  networkOf,
  producedNames,
  spareNames,
  unscaled,
} from './saved/model.js';
import { CERTAIN_LOG_ODDS } from './saved/standalone.js';

/** A step's context is one. `warn` hears of levels that the model never saw. */
export interface ScoringAccess extends RuntimeAccess {
  warn?: Warn;
}

/** What to pull to score a model and judge it. Fields that are only saved with it are optional. */
export function fieldsOf(model: Model, source: SourceSpan): Wanted[] {
  const produced = producedNames(model.inputModels);
  const spare = [...model.otherFields.map(({ name }) => name), ...spareNames(model.inputModels)];
  return [
    ...[...inputNames(model), model.target.name].map((name) => ({ name, source })),
    ...spare.filter((name) => !produced.includes(name)).map((name) => ({ name, source, optional: true })),
  ];
}

/** A model's predictions, in the order of the rows. */
export class Scores {
  constructor(
    readonly model: Model,
    /** The model's features, and then its target if that was asked for. */
    readonly examples: Examples,
    readonly outputs: Outputs,
    readonly produced: Produced,
    readonly provenance: OnnxSession['provenance'],
  ) {}

  /** The summed probability of these output columns, or a continuous prediction in the target's units. */
  fitted(columns: number[]): Float64Array {
    return fittedOf(this.model, this.outputs, columns);
  }

  /** The target's code, or its scaled value. */
  target(row: number): number {
    return this.examples.get(row, this.model.features.length);
  }

  /** Mean log-loss, or mean squared error in the target's units. */
  meanLoss(): number {
    const { target } = this.model;
    const unit = (target.role === 'continuous' && target.scaling?.deviation) || 1;
    return (unit ** 2 * summedLoss(networkOf(this.model), this.outputs, (row) => this.target(row))) / this.outputs.rows;
  }
}

export function fittedOf({ target }: Model, outputs: Outputs, columns: number[]): Float64Array {
  if (target.role === 'continuous') return Float64Array.from(outputs.values).map((value) => unscaled(target, value));
  if (columns.length === target.levels.length) return new Float64Array(outputs.rows).fill(1);
  const shares = new Float64Array(target.levels.length);
  return new Float64Array(outputs.rows).map((_zero, row) => {
    outputs.probabilities(row, shares);
    return columns.reduce((sum, column) => sum + shares[column], 0);
  });
}

function logOdds(share: number): number {
  if (share <= 0) return -CERTAIN_LOG_ODDS;
  return share >= 1 ? CERTAIN_LOG_ODDS : Math.log(share / (1 - share));
}

/** Each input model sees the raw values, through its own levels and scaling. */
export async function produceFeatures(access: ScoringAccess, inputModels: InputModel[], rows: Rows): Promise<Produced> {
  const produced: Produced = new Map();
  for (const { model, targets } of inputModels) {
    const scores = await scoreRows(access, model, rows, { withTarget: false });
    for (const [name, values] of scores.produced) if (!produced.has(name)) produced.set(name, values);
    for (const { name, columns } of targets) produced.set(name, scores.fitted(columns).map(logOdds));
  }
  return produced;
}

export async function scoreRows(
  access: ScoringAccess,
  model: Model,
  rows: Rows,
  { withTarget = true } = {},
): Promise<Scores> {
  const produced = await produceFeatures(access, model.inputModels, rows);
  const columns = withTarget ? [...model.features, { field: model.target }] : model.features;
  const examples = await encodeRows(rows, columns, produced, access.warn);
  return Scorer.with(access, networkOf(model), async (scorer) => {
    const outputs = await scorer.outputs(Float32Array.from(model.parameters), examples);
    if (!outputs.values.every(Number.isFinite)) {
      const message = `some rows of ${rows.query.key} lie so far outside the model's data that their scores overflow`;
      throw new UserError('score-overflow', message, rows.query.source);
    }
    return new Scores(model, examples, outputs, produced, scorer.session.provenance);
  });
}
