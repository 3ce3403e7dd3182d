// A machine's decision values as ONNX operators.
import type { OnnxGraph, Value } from '../../../onnx/graph.js';
import { dot, flatten, meanOf } from '../../statistics.js';
import { type KernelShape, type Machine, POLYNOMIAL, RADIAL } from './kernel.js';

/** The most that rounding to float32 may move a decision value, by a rough bound. */
const FLOAT32_BUDGET = 0.001;

/**
 * -gamma |x - v|² is one row of a matrix product, once x is extended by |x|² and 1. Centring keeps its terms small
 * enough for float32, which is several times as fast; layers in raw units may still need float64.
 */
function radialSum(graph: OnnxGraph, values: Value, { vectors, coefficients }: Machine, gamma: number): Value {
  const centre = meanOf(vectors);
  const centred = vectors.map((vector) => vector.map((value, at) => value - centre[at]));
  const rows = centred.map((vector) => [
    ...vector.map((value) => 2 * gamma * value),
    -gamma,
    -gamma * dot(vector, vector),
  ]);
  const errors = Float64Array.from(
    centred,
    (vector, at) => 2 ** -23 * (1 + 4 * Math.abs(gamma) * dot(vector, vector)) * coefficients[at],
  );
  const type = Math.sqrt(dot(errors, errors)) < FLOAT32_BUDGET ? 'float32' : 'float64';
  const constant = (numbers: ArrayLike<number>, dims: number[]): Value =>
    graph.constant(type === 'float32' ? Float32Array.from(numbers) : Float64Array.from(numbers), dims);

  const moved = graph.cast(graph.op('Sub', [values, graph.constant(centre, [centre.length, 1])]), type);
  const squares = graph.op('MatMul', [
    constant(
      centre.map(() => 1),
      [1, centre.length],
    ),
    graph.op('Mul', [moved, moved]),
  ]);
  const ones = graph.op('Expand', [graph.scalar(1, type), graph.op('Shape', [squares])]);
  const extended = graph.op('Concat', [moved, squares, ones], { axis: 0 });
  const exponents = graph.op('MatMul', [constant(flatten(rows), [rows.length, centre.length + 2]), extended]);
  return graph.cast(
    graph.op('MatMul', [constant(coefficients, [1, rows.length]), graph.op('Exp', [exponents])]),
    'float64',
  );
}

function productSum(graph: OnnxGraph, values: Value, { vectors, coefficients }: Machine, shape: KernelShape): Value {
  const scalar = (value: number): Value => graph.scalar(value, 'float64');
  const matrix = graph.constant(flatten(vectors), [vectors.length, vectors[0].length]);
  const weights = graph.constant(Float64Array.from(coefficients), [1, vectors.length]);
  if (shape.type !== POLYNOMIAL) return graph.op('MatMul', [graph.op('MatMul', [weights, matrix]), values]);
  const products = graph.op('MatMul', [graph.op('Mul', [matrix, scalar(shape.gamma)]), values]);
  const powers = graph.op('Pow', [graph.op('Add', [products, scalar(shape.coef0)]), scalar(shape.degree)]);
  return graph.op('MatMul', [weights, powers]);
}

export function buildDecisions(graph: OnnxGraph, values: Value, machine: Machine, shape: KernelShape): Value {
  const total =
    shape.type === RADIAL ? radialSum(graph, values, machine, shape.gamma) : productSum(graph, values, machine, shape);
  return graph.op('Sub', [total, graph.scalar(machine.rho, 'float64')]);
}
