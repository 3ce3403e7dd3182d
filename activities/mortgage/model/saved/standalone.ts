// model.onnx: the whole model, with its scaling, levels and input models, for any ONNX runtime to score raw columns.
import { softmaxOf, withReference } from '../../../neural/activations.js';
import { forwardPass } from '../../../neural/forward.js';
import { Parameters, pickUnits, range, sumOverUnits } from '../../../neural/signal.js';
import { OnnxGraph, type Value } from '../../../onnx/graph.js';
import { type CategoricalField, type Field, type Model, networkOf, outputCount, producedNames } from './model.js';

/** An input model's feature when the summed probability is exactly 1; its negative when that is exactly 0. */
export const CERTAIN_LOG_ODDS = 10;
const SMALLEST_PROBABILITY = 1e-37;

/** A column that two models read differently is taken in the later of these types. */
const COLUMN_TYPES = ['float32', 'int64', 'string'] as const;
type ColumnType = (typeof COLUMN_TYPES)[number];

function columnTypeOf(field: Field): ColumnType {
  if (field.role === 'continuous') return 'float32';
  return field.kind.startsWith('int') ? 'int64' : 'string';
}

function rawFields({ features, inputModels }: Model): Field[] {
  const produced = producedNames(inputModels);
  const own = features.map(({ field }) => field).filter(({ name }) => !produced.includes(name));
  return [...own, ...inputModels.flatMap(({ model }) => rawFields(model))];
}

class StandaloneBuilder {
  readonly graph = new OnnxGraph('model');
  readonly columns = new Map<string, ColumnType>();

  constructor(model: Model) {
    for (const field of rawFields(model)) {
      const types = [columnTypeOf(field), this.columns.get(field.name) ?? 'float32'];
      this.columns.set(field.name, COLUMN_TYPES.findLast((type) => types.includes(type)) ?? 'float32');
    }
    for (const [name, type] of this.columns) this.graph.input(name, type, ['rows']);
  }

  /** [outputs, rows]. `produced` receives the features that the model's input models give. */
  predictions(model: Model, produced = new Map<string, Value>()): Value {
    const { graph } = this;
    for (const { model: inner, targets } of model.inputModels) {
      const nested = new Map<string, Value>();
      const shares = this.predictions(inner, nested);
      for (const [name, value] of nested) if (!produced.has(name)) produced.set(name, value);
      for (const { name, columns } of targets)
        produced.set(name, this.logOdds(shares, columns, outputCount(inner.target)));
    }
    const stack = (role: Field['role']): Value => {
      const fields = model.features.map(({ field }) => field).filter((field) => field.role === role);
      return fields.length === 0
        ? ''
        : graph.op(
            'Concat',
            fields.map((field) => this.encoded(field, produced)),
            { axis: 0 },
          );
    };
    const parameters = new Parameters(graph, graph.constant(Float32Array.from(model.parameters)));
    const { value } = forwardPass(graph, networkOf(model), parameters, {
      numbers: stack('continuous'),
      codes: stack('categorical'),
    });
    if (model.target.role === 'categorical') return withReference(graph, softmaxOf(graph, value));
    const { mean = 0, deviation = 1 } = model.target.scaling ?? {};
    return graph.op('Add', [graph.op('Mul', [value, graph.scalar(deviation)]), graph.scalar(mean)]);
  }

  private encoded(field: Field, produced: Map<string, Value>): Value {
    const { graph } = this;
    const column = (): Value => {
      const row = graph.op('Unsqueeze', [field.name, graph.integers([0])]);
      return this.columns.get(field.name) === columnTypeOf(field) ? row : graph.cast(row, columnTypeOf(field));
    };
    if (field.role === 'categorical') return this.codes(field, column());
    const { mean = 0, deviation = 1 } = field.scaling ?? {};
    return graph.op('Div', [
      graph.op('Sub', [produced.get(field.name) ?? column(), graph.scalar(mean)]),
      graph.scalar(deviation),
    ]);
  }

  private codes(field: CategoricalField, column: Value): Value {
    const { levels, defaultCode } = field;
    const codes = this.graph.mlOp('LabelEncoder', [column], {
      ...(columnTypeOf(field) === 'int64'
        ? { keys_int64s: { ints: levels.map(BigInt) } }
        : { keys_strings: { strings: levels } }),
      values_int64s: { ints: range(levels.length) },
      default_int64: defaultCode,
    });
    return this.graph.cast(codes, 'int32');
  }

  private logOdds(shares: Value, columns: number[], outputs: number): Value {
    const { graph } = this;
    const logOfSum = (units: number[]): Value =>
      graph.op('Log', [
        graph.op('Max', [sumOverUnits(graph, pickUnits(graph, shares, units)), graph.scalar(SMALLEST_PROBABILITY)]),
      ]);
    const others = range(outputs).filter((column) => !columns.includes(column));
    if (others.length > 0) return graph.op('Sub', [logOfSum(columns), logOfSum(others)]);
    return graph.op('Expand', [graph.scalar(CERTAIN_LOG_ODDS), graph.op('Shape', [pickUnits(graph, shares, [0])])]);
  }
}

export function standaloneModel(model: Model): Uint8Array {
  const { target } = model;
  const builder = new StandaloneBuilder(model);
  const { graph } = builder;
  let name = target.role === 'categorical' ? 'probabilities' : 'prediction';
  while (builder.columns.has(name)) name += '_';
  graph.output(name, graph.op('Transpose', [builder.predictions(model)]), 'float32', ['rows', outputCount(target)]);
  return graph.encode({
    description: `Predicts ${target.name} from raw columns`,
    metadata: { target: target.name, ...(target.role === 'categorical' && { levels: JSON.stringify(target.levels) }) },
  });
}
