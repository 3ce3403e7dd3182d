import type { OnnxGraph, Value } from '../onnx/graph.js';
import type { DenseLayer } from './network.js';
import { pickUnits, range, type Signal, sumOverUnits } from './signal.js';

export interface Softmax {
  /** Of every class but the reference. */
  shares: Value;
  /** ln(1 + sum of exp(logit)), whose negative is the reference's log-probability. */
  logTotal: Value;
}

/** Each row's largest logit is taken off first, so that nothing overflows. */
export function softmaxOf(graph: OnnxGraph, logits: Value): Softmax {
  const largest = graph.op('Relu', [graph.op('ReduceMax', [logits, graph.integers([0])])]);
  const weights = graph.op('Exp', [graph.op('Sub', [logits, largest])]);
  const total = graph.op('Add', [sumOverUnits(graph, weights), graph.op('Exp', [graph.op('Neg', [largest])])]);
  return { shares: graph.op('Div', [weights, total]), logTotal: graph.op('Add', [graph.op('Log', [total]), largest]) };
}

/** The shares of all classes. */
export const withReference = (graph: OnnxGraph, { shares, logTotal }: Softmax): Value =>
  graph.op('Concat', [shares, graph.op('Exp', [graph.op('Neg', [logTotal])])], { axis: 0 });

/** 1 above zero, else 0. So steep a hard sigmoid is one vectorised pass; `Sign`, or `Greater` with `Cast`, is slower. */
const isPositive = (graph: OnnxGraph, value: Value): Value =>
  graph.op('HardSigmoid', [value], { alpha: { float: 1e30 }, beta: { float: 0 } });

export function activate(graph: OnnxGraph, layer: DenseLayer, input: Required<Signal>): Required<Signal> {
  const withSlope = (value: Value, slope: () => Value): Required<Signal> => ({
    value,
    back: (gradient) => input.back(graph.op('Mul', [gradient, slope()])),
  });
  switch (layer.activation) {
    case 'linear':
      return input;
    case 'relu': {
      const value = graph.op('Relu', [input.value]);
      return withSlope(value, () => isPositive(graph, value));
    }
    case 'leakyrelu': {
      const { slope = 0 } = layer;
      return withSlope(graph.op('LeakyRelu', [input.value], { alpha: { float: slope } }), () =>
        graph.op('Add', [
          graph.op('Mul', [isPositive(graph, input.value), graph.scalar(1 - slope)]),
          graph.scalar(slope),
        ]),
      );
    }
    case 'sigmoid': {
      const value = graph.op('Sigmoid', [input.value]);
      return withSlope(value, () => graph.op('Mul', [value, graph.op('Sub', [graph.scalar(1), value])]));
    }
    case 'softmax': {
      const softmax = softmaxOf(graph, input.value);
      const value = withReference(graph, softmax);
      const back = (gradient: Value): void => {
        const mean = sumOverUnits(graph, graph.op('Mul', [gradient, value]));
        input.back(
          graph.op('Mul', [softmax.shares, graph.op('Sub', [pickUnits(graph, gradient, range(layer.size - 1)), mean])]),
        );
      };
      return { value, back };
    }
  }
}
