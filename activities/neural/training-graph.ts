// Forward pass, gradients and Adam as one ordinary ONNX graph, which takes many minibatches a call.
import { OnnxGraph, type Value } from '../onnx/graph.js';
import { softmaxOf } from './activations.js';
import { codeTypeOf, widthsOf } from './examples.js';
import { type Batch, batchOf, forwardPass, oneHotOf } from './forward.js';
import { classifies, lastLayer, type Network, type NetworkInput, parameterCount } from './network.js';
import { Parameters, pickUnits, range } from './signal.js';

export const ADAM = { beta1: 0.9, beta2: 0.999, epsilon: 1e-8 } as const;

/** What the loop carries from one minibatch to the next. Each is an input, and an output named `new <name>`. */
export const CARRIED = ['parameters', 'firstMoments', 'secondMoments'] as const;

export interface Objective {
  /** The summed loss of a minibatch is multiplied by this before it is differentiated. */
  lossScale: number;
  /** This times each parameter is added to its gradient. */
  l2: number;
}

export interface TrainingGraph {
  /**
   * Further inputs: `numbers` and `codes` of `Examples`, by batch; Adam's `stepSizes` and `epsilons`, one a batch; and,
   * with dropout, each mask's pool and `maskSpans`, the [batch, 2] columns at which a batch's share of the pools starts
   * and ends. A further output is `losses`, the summed loss of each batch.
   */
  graph: OnnxGraph;
  masks: { name: string; units: number; rate: number }[];
}

/** The columns of training examples: the inputs, then the target. */
export function trainingColumns(network: Network): NetworkInput[] {
  const levels = lastLayer(network).size;
  return [...network.inputs, classifies(network) ? { type: 'oneHot', levels } : { type: 'continuous' }];
}

/** The summed log-loss or squared error, and its gradient by `output`. */
function lossOf(graph: OnnxGraph, network: Network, batch: Batch, output: Value): { loss: Value; gradient: Value } {
  const widths = widthsOf(network.inputs);
  const total = (value: Value): Value => graph.op('ReduceSum', [value], { keepdims: 0 });
  if (!classifies(network)) {
    const error = graph.op('Sub', [output, pickUnits(graph, batch.numbers, [widths.numbers])]);
    return { loss: total(graph.op('Mul', [error, error])), gradient: graph.op('Add', [error, error]) };
  }
  const observed = oneHotOf(graph, pickUnits(graph, batch.codes, [widths.codes]), range(lastLayer(network).size - 1));
  const { shares, logTotal } = softmaxOf(graph, output);
  return {
    loss: graph.op('Sub', [total(logTotal), total(graph.op('Mul', [output, observed]))]),
    gradient: graph.op('Sub', [shares, observed]),
  };
}

export function buildTrainingGraph(network: Network, { lossScale, l2 }: Objective): TrainingGraph {
  const count = parameterCount(network);
  const columns = trainingColumns(network);
  const widths = widthsOf(columns);
  const graph = new OnnxGraph('training');
  const carried = CARRIED.map((name) => graph.input(name, 'float32', [count]));
  const numbers = graph.input('numbers', 'float32', ['batches', 'rows', widths.numbers]);
  const codes = graph.input('codes', codeTypeOf(columns), ['batches', 'rows', widths.codes]);
  const stepSizes = graph.input('stepSizes', 'float32', ['batches']);
  const epsilons = graph.input('epsilons', 'float32', ['batches']);

  const body = graph.subgraph('minibatch');
  const batchNumber = body.input('batch', 'int64', []);
  body.output('go on', body.input('going', 'bool', []), 'bool', []);
  const [vector, firstMoments, secondMoments] = CARRIED.map((name) => body.input(`${name} now`, 'float32', [count]));
  const current = (perBatch: Value): Value => body.op('Gather', [perBatch, batchNumber], { axis: 0 });
  const times = (value: Value, factor: number): Value => body.op('Mul', [value, body.scalar(factor)]);

  // Masks are fed, since the state of ONNX's own random operators could not be saved in a checkpoint.
  const masks: TrainingGraph['masks'] = [];
  let span: Value[] | undefined;
  const dropoutMask = (units: number, rate: number): Value => {
    span ??= body.opWithOutputs(2, 'Split', [current(graph.input('maskSpans', 'int64', ['batches', 2]))], {
      num_outputs: 2,
    });
    const name = graph.input(`mask ${masks.length}`, 'float32', [units, 'pool']);
    masks.push({ name, units, rate });
    return body.op('Slice', [name, ...span, body.integers([1])]);
  };

  const batch = { ...batchOf(body, current(numbers), current(codes)), dropoutMask };
  const parameters = new Parameters(body, vector);
  const output = forwardPass(body, network, parameters, batch);
  const { loss, gradient: outputGradient } = lossOf(body, network, batch, output.value);
  output.back?.(outputGradient);
  // Scaled here, on the short vector, rather than row by row.
  const gradient = times(parameters.gradient(times(vector, l2 / lossScale)), lossScale);

  const blend = (old: Value, fresh: Value, beta: number): Value =>
    body.op('Add', [times(old, beta), times(fresh, 1 - beta)]);
  const first = blend(firstMoments, gradient, ADAM.beta1);
  const second = blend(secondMoments, body.op('Mul', [gradient, gradient]), ADAM.beta2);
  const direction = body.op('Div', [first, body.op('Add', [body.op('Sqrt', [second]), current(epsilons)])]);
  const moved = body.op('Sub', [vector, body.op('Mul', [direction, current(stepSizes)])]);
  [moved, first, second].forEach((value, index) => body.output(`${CARRIED[index]} next`, value, 'float32', [count]));
  body.output('loss', loss, 'float32', []);

  const batches = graph.op('Squeeze', [graph.op('Shape', [stepSizes])]);
  const results = graph.opWithOutputs(CARRIED.length + 1, 'Loop', [batches, '', ...carried], { body });
  CARRIED.forEach((name, index) => graph.output(`new ${name}`, results[index], 'float32', [count]));
  graph.output('losses', results[CARRIED.length], 'float32', ['batches']);
  return { graph, masks };
}
