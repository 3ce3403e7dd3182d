// A network's forward pass as ONNX nodes. Each signal knows how to emit its own part of the backward pass.
import type { OnnxGraph, Value } from '../onnx/graph.js';
import { activate } from './activations.js';
import { type Place, placesOf } from './examples.js';
import { classifies, type DenseLayer, findBlock, type Network, widthOf } from './network.js';
import { type Parameters, pickUnits, range, type Signal } from './signal.js';

/** A wider one-hot is never built: its level's row of weights is looked up instead. */
export const WIDEST_ONE_HOT = 96;

export interface Batch extends Record<Place['store'], Value> {
  /** For training: a [units, rows] tensor of 0 and 1 / (1 - rate). */
  dropoutMask?: (units: number, rate: number) => Value;
}

/** Some of a dense layer's inputs, with the row of the weight matrix that each unit meets. */
interface Part extends Signal {
  weightRows: number[];
}

interface WideOneHot {
  codes: Value;
  levels: number;
  firstWeightRow: number;
  /** The masks of any dropout before the first dense layer. */
  masks: Value[];
}

interface LayerInput {
  parts: Part[];
  wide: WideOneHot[];
}

export const oneHotOf = (graph: OnnxGraph, codes: Value, levels: number[]): Value =>
  graph.cast(graph.op('Equal', [codes, graph.constant(Int32Array.from(levels), [levels.length, 1])]), 'float32');

function masked(graph: OnnxGraph, { value, back }: Signal, mask: Value): Signal {
  return {
    value: graph.op('Mul', [value, mask]),
    back: back && ((gradient) => back(graph.op('Mul', [gradient, mask]))),
  };
}

/** A lookup table's row: the parameter for a code lies at `first + stride * code`. */
interface TableRow {
  first: number;
  stride: number;
  levels: number;
}

/** Each unit looks its own code up in its own row of a table. */
function lookUp(graph: OnnxGraph, parameters: Parameters, codes: Value, rows: TableRow[]): Signal {
  const longest = rows.reduce((most, { levels }) => Math.max(most, levels), 0);
  // Shorter rows are padded with their last entry, which no code reaches there.
  const table = parameters.matrix(rows.length, longest, (unit, code) => {
    const { first, stride, levels } = rows[unit];
    return first + stride * Math.min(code, levels - 1);
  });
  return {
    value: graph.op('GatherElements', [table.value, codes], { axis: 1 }),
    back(gradient) {
      const zeros = graph.constant(new Float32Array(rows.length * longest), [rows.length, longest]);
      table.back(graph.op('ScatterElements', [zeros, codes, gradient], { axis: 1, reduction: 'add' }));
    },
  };
}

/** From the [row, column] layout of `Examples`. */
export function batchOf(graph: OnnxGraph, numbers: Value, codes: Value): Batch {
  return { numbers: graph.op('Transpose', [numbers]), codes: graph.op('Transpose', [graph.cast(codes, 'int32')]) };
}

function inputsOf(graph: OnnxGraph, network: Network, parameters: Parameters, batch: Batch): LayerInput {
  const places = placesOf(network.inputs);
  type Unit = { weightRow: number; column: number; within: number; owner: number };
  const units = { continuous: [] as Unit[], oneHot: [] as Unit[], embedding: [] as Unit[] };
  const wide: WideOneHot[] = [];
  let firstWeightRow = 0;
  network.inputs.forEach((input, owner) => {
    const column = places[owner].index;
    if (input.type === 'oneHot' && input.levels > WIDEST_ONE_HOT) {
      wide.push({ codes: pickUnits(graph, batch.codes, [column]), levels: input.levels, firstWeightRow, masks: [] });
    } else {
      for (const within of range(widthOf(input))) {
        units[input.type].push({ weightRow: firstWeightRow + within, column, within, owner });
      }
    }
    firstWeightRow += widthOf(input);
  });
  const partOf = (of: Unit[], source: Value, signalOf: (columns: Value) => Signal): Part[] => {
    if (of.length === 0) return [];
    const columns = pickUnits(
      graph,
      source,
      of.map(({ column }) => column),
    );
    return [{ ...signalOf(columns), weightRows: of.map(({ weightRow }) => weightRow) }];
  };
  const tableRows = units.embedding.map(({ owner, within }) => {
    const { offset, rows, columns } = findBlock(network, 'embedding', owner);
    return { first: offset + within, stride: columns, levels: rows };
  });
  const levels = units.oneHot.map(({ within }) => within);
  const parts = [
    ...partOf(units.continuous, batch.numbers, (value) => ({ value })),
    ...partOf(units.oneHot, batch.codes, (codes) => ({ value: oneHotOf(graph, codes, levels) })),
    ...partOf(units.embedding, batch.codes, (codes) => lookUp(graph, parameters, codes, tableRows)),
  ];
  return { parts, wide };
}

/** The layer's outputs before its activation. */
function dense(
  graph: OnnxGraph,
  network: Network,
  parameters: Parameters,
  index: number,
  input: LayerInput,
): Required<Signal> {
  const layer = network.layers[index] as DenseLayer;
  const { offset, columns: outputs } = findBlock(network, 'weights', index);
  const weightsOf = (rows: number[]): Required<Signal> =>
    parameters.matrix(outputs, rows.length, (output, unit) => offset + rows[unit] * outputs + output);
  const terms = input.wide.map(({ codes, levels, firstWeightRow, masks }) => {
    const rows = range(outputs, offset + firstWeightRow * outputs).map((first) => ({ first, stride: outputs, levels }));
    const repeated = graph.op('Expand', [codes, graph.integers([outputs, 1])]);
    return masks.reduce((signal, mask) => masked(graph, signal, mask), lookUp(graph, parameters, repeated, rows));
  });
  const biasOffset = layer.bias ? findBlock(network, 'bias', index).offset : undefined;
  const bias = biasOffset === undefined ? undefined : parameters.matrix(outputs, 1, (output) => biasOffset + output);
  if (input.parts.length > 0) {
    const values = input.parts.map(({ value }) => value);
    const joined = values.length === 1 ? values[0] : graph.op('Concat', values, { axis: 0 });
    const weights = weightsOf(input.parts.flatMap(({ weightRows }) => weightRows));
    terms.push({
      value: graph.op('Gemm', [weights.value, joined]),
      back(gradient) {
        weights.back(graph.op('Gemm', [gradient, joined], { transB: 1 }));
        for (const { back, weightRows } of input.parts) {
          back?.(graph.op('Gemm', [weightsOf(weightRows).value, gradient], { transA: 1 }));
        }
      },
    });
  }
  return {
    // Gemm could add the bias itself, but spreads a column of it very slowly.
    value: [...terms, ...(bias ? [bias] : [])]
      .map(({ value }) => value)
      .reduce((sum, value) => graph.op('Add', [sum, value])),
    back(gradient) {
      bias?.back(graph.op('ReduceSum', [gradient, graph.integers([1])]));
      for (const term of terms) term.back?.(gradient);
    },
  };
}

/** Gives a classifier's logits, without the reference class's 0, or else the one predicted number. */
export function forwardPass(graph: OnnxGraph, network: Network, parameters: Parameters, batch: Batch): Signal {
  const { dropoutMask } = batch;
  let input = inputsOf(graph, network, parameters, batch);
  network.layers.forEach((layer, index) => {
    if (layer.type === 'dense') {
      const sums = dense(graph, network, parameters, index, input);
      const givesLogits = index === network.layers.length - 1 && classifies(network);
      const signal = givesLogits ? sums : activate(graph, layer, sums);
      input = { parts: [{ ...signal, weightRows: range(layer.size) }], wide: [] };
    } else if (dropoutMask) {
      input.parts = input.parts.map((part) => ({
        ...part,
        ...masked(graph, part, dropoutMask(part.weightRows.length, layer.rate)),
      }));
      for (const { masks } of input.wide) masks.push(dropoutMask(1, layer.rate));
    }
  });
  return input.parts[0];
}
