// Tensors here are [unit, row]: with rows innermost, every operator works on long runs of memory.
import type { OnnxGraph, Value } from '../onnx/graph.js';

/** A tensor of the forward pass. */
export interface Signal {
  value: Value;
  /** Emits the nodes that carry the loss's gradient by `value` back to the parameters. Absent if none lie behind it. */
  back?: (gradient: Value) => void;
}

export const range = (count: number, first = 0): number[] => Array.from({ length: count }, (_, index) => first + index);

export const pickUnits = (graph: OnnxGraph, value: Value, units: number[]): Value =>
  graph.op('Gather', [value, graph.integers(units)], { axis: 0 });

export const sumOverUnits = (graph: OnnxGraph, value: Value): Value =>
  graph.op('ReduceSum', [value, graph.integers([0])]);

/** Reads parameters by their positions in the flat vector, and adds up their gradients at the same positions. */
export class Parameters {
  private readonly gradients: { positions: Value; gradient: Value }[] = [];

  constructor(
    private readonly graph: OnnxGraph,
    private readonly vector: Value,
  ) {}

  matrix(rows: number, columns: number, positionOf: (row: number, column: number) => number): Required<Signal> {
    const { graph } = this;
    const positions = graph.constant(
      new Int32Array(rows * columns).map((_zero, at) => positionOf(Math.floor(at / columns), at % columns)),
    );
    const reshaped = (value: Value, shape: number[]): Value => graph.op('Reshape', [value, graph.integers(shape)]);
    return {
      value: reshaped(graph.op('GatherElements', [this.vector, positions]), [rows, columns]),
      back: (gradient) => this.gradients.push({ positions, gradient: reshaped(gradient, [-1]) }),
    };
  }

  /** `start` plus all that the backward pass has sent. */
  gradient(start: Value): Value {
    return this.gradients.reduce(
      (sum, { positions, gradient }) =>
        this.graph.op('ScatterElements', [sum, positions, gradient], { reduction: 'add' }),
      start,
    );
  }
}
