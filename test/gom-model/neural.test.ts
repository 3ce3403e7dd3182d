import { describe, expect, test } from 'vitest';
import { decodeCheckpoint, encodeCheckpoint } from '../../activities/neural/checkpoint.js';
import { Examples } from '../../activities/neural/examples.js';
import { arrange, fitNetwork, isFinished, learningRateAt, unfitted } from '../../activities/neural/fit.js';
import { WIDEST_ONE_HOT } from '../../activities/neural/forward.js';
import { blocksOf, classifies, parameterCount } from '../../activities/neural/network.js';
import { buildScoringGraph } from '../../activities/neural/scorer.js';
import { ShuffledRuns } from '../../activities/neural/shuffled-runs.js';
import { range } from '../../activities/neural/signal.js';
import { freshAdam, Trainer } from '../../activities/neural/trainer.js';
import { ADAM, buildTrainingGraph, trainingColumns } from '../../activities/neural/training-graph.js';
import { OPSET } from '../../activities/onnx/graph.js';
import { OnnxSession } from '../../activities/onnx/session.js';
import { Random } from '../../numerics/random.js';

const CPU = { env: { HEADRACE_DEVICE: 'cpu' } };
const dense = (size, activation = 'linear', more = {}) => ({ type: 'dense', size, activation, bias: true, ...more });
const dropout = { type: 'dropout', rate: 0.3 };
const number = { type: 'continuous' };
const oneHot = { type: 'oneHot', levels: 3 };
const wide = { type: 'oneHot', levels: WIDEST_ONE_HOT + 1 };
const embedding = { type: 'embedding', levels: 4, size: 2 };
const MIXED = [number, oneHot, wide, number, embedding, { type: 'embedding', levels: 7, size: 3 }];

function examplesFor(network, rows) {
  const random = Random.seeded(1);
  const examples = new Examples(trainingColumns(network), rows);
  examples.columns.forEach((column, place) => {
    examples.setColumn(
      place,
      0,
      range(rows).map(() => (column.type === 'continuous' ? random.normal() : random.below(column.levels))),
    );
  });
  return examples;
}

function parametersFor(network) {
  const random = Random.seeded(2);
  return new Float32Array(parameterCount(network)).map(() => random.normal() / 2);
}

const ACTIVATIONS = {
  linear: (sums) => sums,
  relu: (sums) => sums.map((sum) => Math.max(0, sum)),
  leakyrelu: (sums, slope) => sums.map((sum) => (sum > 0 ? sum : slope * sum)),
  sigmoid: (sums) => sums.map((sum) => 1 / (1 + Math.exp(-sum))),
  softmax: (sums) => [...sums, 0].map((sum) => Math.exp(sum) / sums.reduce((total, each) => total + Math.exp(each), 1)),
};

/** The summed loss, written out plainly in double precision. */
function plainLoss(network, parameters, examples) {
  const blocks = blocksOf(network);
  const rowOf = (role, owner, row) => {
    const { offset, columns } = blocks.find((block) => block.role === role && block.owner === owner);
    return range(columns, offset + row * columns).map((at) => parameters[at]);
  };
  return range(examples.rows).reduce((total, row) => {
    let units = network.inputs.flatMap((input, place) => {
      const value = examples.get(row, place);
      if (input.type === 'continuous') return [value];
      return input.type === 'oneHot'
        ? range(input.levels).map((level) => +(level === value))
        : rowOf('embedding', place, value);
    });
    network.layers.forEach((layer, index) => {
      const sums = layer.bias ? rowOf('bias', index, 0) : rowOf('weights', index, 0).fill(0);
      units.forEach(
        (unit, from) => unit && rowOf('weights', index, from).forEach((weight, to) => (sums[to] += unit * weight)),
      );
      units = ACTIVATIONS[layer.activation](sums, layer.slope);
    });
    const target = examples.get(row, network.inputs.length);
    return total + (classifies(network) ? -Math.log(units[target]) : (units[0] - target) ** 2);
  }, 0);
}

async function centralDifferences(parameters, step, lossAt) {
  const slopes = [];
  for (const at of range(parameters.length)) {
    const moved = (by) => lossAt(Float64Array.from(parameters).with(at, parameters[at] + by));
    slopes.push(((await moved(step)) - (await moved(-step))) / (2 * step));
  }
  return slopes;
}

/** One minibatch through the training graph. From rest, Adam's first moment is a known share of the gradient. */
async function minibatchOf(network, examples, l2 = 0) {
  const { graph, masks } = buildTrainingGraph(network, { lossScale: 1, l2 });
  const session = await OnnxSession.open(CPU, graph.encode());
  const { rows, widths } = examples;
  const random = Random.seeded(3);
  const vector = (data) => ({ data: Float32Array.from(data), dims: [data.length] });
  const pools = masks.map(({ name, units, rate }) => [
    name,
    {
      data: new Float32Array(units * rows).map(() => (random.uniform() < rate ? 0 : 1 / (1 - rate))),
      dims: [units, rows],
    },
  ]);
  return async (parameters) => {
    const zeros = vector(parameters.map(() => 0));
    const outputs = await session.run({
      parameters: vector(parameters),
      firstMoments: zeros,
      secondMoments: zeros,
      numbers: { data: examples.numbers, dims: [1, rows, widths.numbers] },
      codes: { data: examples.codes, dims: [1, rows, widths.codes] },
      stepSizes: vector([0]),
      epsilons: vector([1]),
      ...(masks.length > 0 && { maskSpans: { data: BigInt64Array.of(0n, BigInt(rows)), dims: [1, 2] } }),
      ...Object.fromEntries(pools),
    });
    return {
      loss: outputs.losses[0],
      gradient: [...outputs['new firstMoments']].map((moment) => moment / (1 - ADAM.beta1)),
    };
  };
}

const largestGap = (a, b) => Math.max(...a.map((value, index) => Math.abs(value - b[index])));

const NETWORKS = {
  'linear regression': { inputs: [number, number], layers: [dense(1)] },
  'a softmax over every kind of input': { inputs: MIXED, layers: [dense(3, 'softmax')] },
  relu: { inputs: MIXED, layers: [dense(4, 'relu'), dense(2, 'softmax')] },
  'leaky relu': { inputs: [number, embedding], layers: [dense(4, 'leakyrelu', { slope: 0.2 }), dense(1)] },
  'sigmoid, also last': { inputs: [number, oneHot], layers: [dense(3, 'sigmoid'), dense(1, 'sigmoid')] },
  'a hidden softmax': { inputs: [number, embedding], layers: [dense(4, 'softmax'), dense(3, 'softmax')] },
  'no bias': {
    inputs: [number, oneHot],
    layers: [dense(3, 'linear', { bias: false }), dense(2, 'softmax', { bias: false })],
  },
  'embeddings alone': { inputs: [embedding], layers: [dense(3, 'relu'), dense(1)] },
  'a wide one-hot alone': { inputs: [wide], layers: [dense(2, 'softmax')] },
};
const WITH_DROPOUT = { inputs: MIXED, layers: [dropout, dense(2, 'sigmoid'), dropout, dropout, dense(3, 'softmax')] };

describe('gradients equal finite differences', () => {
  test.each(Object.entries(NETWORKS))('%s', async (_name, network) => {
    const [examples, parameters] = [examplesFor(network, 9), parametersFor(network)];
    const { loss, gradient } = await (await minibatchOf(network, examples))(parameters);
    expect(loss).toBeCloseTo(plainLoss(network, parameters, examples), 4);
    const expected = await centralDifferences(parameters, 1e-6, (moved) => plainLoss(network, moved, examples));
    expect(Math.max(...expected.map(Math.abs))).toBeGreaterThan(0.01);
    expect(largestGap(gradient, expected)).toBeLessThan(2e-5);
  });

  test('dropout, first and between layers', async () => {
    const [examples, parameters] = [examplesFor(WITH_DROPOUT, 9), parametersFor(WITH_DROPOUT)];
    const minibatch = await minibatchOf(WITH_DROPOUT, examples);
    // The graph's own loss is single precision, which calls for a long step.
    const expected = await centralDifferences(parameters, 0.02, async (moved) => (await minibatch(moved)).loss);
    expect(Math.max(...expected.map(Math.abs))).toBeGreaterThan(0.1);
    expect(largestGap((await minibatch(parameters)).gradient, expected)).toBeLessThan(5e-4);
  });

  test('L2 reaches every parameter', async () => {
    const network = NETWORKS.relu;
    const [examples, parameters] = [examplesFor(network, 9), parametersFor(network)];
    const plain = await (await minibatchOf(network, examples))(parameters);
    const penalised = await (await minibatchOf(network, examples, 0.5))(parameters);
    expect(penalised.loss).toBe(plain.loss);
    expect(
      largestGap(
        penalised.gradient,
        plain.gradient.map((slope, at) => slope + 0.5 * parameters[at]),
      ),
    ).toBeLessThan(1e-5);
  });
});

test('huge logits do not overflow', async () => {
  const network = { inputs: [number], layers: [dense(3, 'softmax')] };
  const { loss, gradient } = await (
    await minibatchOf(network, examplesFor(network, 9))
  )(Float32Array.of(900, -900, 0, 0));
  expect([loss, ...gradient].every(Number.isFinite)).toBe(true);
});

test('steps follow textbook Adam on the mean log-loss over the class count', async () => {
  const network = { inputs: [number, oneHot], layers: [dense(3, 'softmax')] };
  const examples = examplesFor(network, 8);
  const expected = [...parametersFor(network)];
  const [first, second] = [expected.map(() => 0), expected.map(() => 0)];
  let state = freshAdam(parametersFor(network));
  await Trainer.with(CPU, network, { batchSize: 8, l2: 0.01 }, async (trainer) => {
    for (const step of range(5, 1)) {
      ({ state } = await trainer.epoch(state, examples, 0.1, Random.seeded(step)));
      const slopes = await centralDifferences(expected, 1e-6, (moved) => plainLoss(network, moved, examples) / (8 * 3));
      slopes.forEach((slope, at) => {
        const gradient = slope + 0.01 * expected[at];
        first[at] = 0.9 * first[at] + 0.1 * gradient;
        second[at] = 0.999 * second[at] + 0.001 * gradient ** 2;
        expected[at] -= (0.1 * first[at]) / (1 - 0.9 ** step) / (Math.sqrt(second[at] / (1 - 0.999 ** step)) + 1e-8);
      });
    }
  });
  expect(largestGap([...state.parameters], expected)).toBeLessThan(1e-5);
});

test('the graphs use only operators that the CUDA provider has', () => {
  // From ONNX Runtime's docs/OperatorKernels.md: each has a CUDA kernel whose versions include 18.
  const cuda =
    `Add Cast Concat Div Equal Exp Expand Gather GatherElements Gemm HardSigmoid Identity LeakyRelu Log Loop Mul Neg
    ReduceMax ReduceSum Relu Reshape ScatterElements Shape Sigmoid Slice Split Sqrt Squeeze Sub Transpose`.split(/\s+/);
  const used = [...Object.values(NETWORKS), WITH_DROPOUT].flatMap((network) => [
    ...buildTrainingGraph(network, { lossScale: 1, l2: 1 }).graph.operators(),
    ...buildScoringGraph(network).operators(),
  ]);
  expect(OPSET).toBe(18);
  expect([...new Set(used)].sort()).toEqual(cuda);
});

test.each([1, 130, 640])('an epoch with batches of %i deals every row once', (batchSize) => {
  const examples = new Examples([number], 1_003);
  examples.setColumn(0, 0, range(1_003));
  const runs = new ShuffledRuns(examples, batchSize, Random.seeded(batchSize));
  const dealt = [500, 503].flatMap((count) => {
    const into = new Examples([number], count);
    runs.deal(count, into);
    return [...into.numbers];
  });
  expect(dealt).not.toEqual(range(1_003));
  expect(dealt.sort((a, b) => a - b)).toEqual(range(1_003));
});

test('arranging keeps the rows, and forgets the order in which they came', () => {
  const examples = examplesFor({ inputs: [oneHot, embedding], layers: [dense(2, 'softmax')] }, 500);
  const reversed = examples.subset(range(500).reverse());
  const content = (of) =>
    range(500)
      .map((row) =>
        range(3)
          .map((column) => of.get(row, column))
          .join(),
      )
      .sort();
  const before = content(examples);
  expect(arrange(examples, 7)).toBe(arrange(reversed, 7));
  expect(examples.codes).toEqual(reversed.codes);
  expect(content(examples)).toEqual(before);
  reversed.setColumn(0, 0, [(reversed.get(0, 0) + 1) % 3]);
  expect(arrange(reversed, 7)).not.toBe(arrange(examples, 7));
});

describe('a fit', () => {
  const plan = { epochs: 6, batchSize: 32, learningRate: { start: 0.05, end: 0.01 }, l2: 0.001, patience: 0, seed: 5 };

  test('starts at the first learning rate and ends at the last', () => {
    expect([1, 6].map((epoch) => learningRateAt(plan, epoch))).toEqual([0.05, expect.closeTo(0.01, 12)]);
    expect(learningRateAt({ ...plan, epochs: 1 }, 1)).toBe(0.05);
  });

  test('continues from any checkpoint to the same bits', async () => {
    const request = {
      network: WITH_DROPOUT,
      plan,
      training: examplesFor(WITH_DROPOUT, 150),
      validation: examplesFor(WITH_DROPOUT, 40),
    };
    const unbroken = unfitted(parametersFor(WITH_DROPOUT));
    const checkpoints = [];
    await fitNetwork(CPU, {
      ...request,
      state: unbroken,
      afterEpoch: () => checkpoints.push(encodeCheckpoint(unbroken, 'data')),
    });
    expect(unbroken.adam.steps).toBe(6 * 5);
    for (const checkpoint of checkpoints) {
      const state = decodeCheckpoint(checkpoint, 'data');
      await fitNetwork(CPU, { ...request, state });
      expect(state).toEqual(unbroken);
    }
    expect(decodeCheckpoint(checkpoints[0], 'other data')).toBeUndefined();
  });

  test('keeps the best epoch, and stops once its patience is spent', async () => {
    // The targets are noise, so the validation loss soon rises.
    const network = NETWORKS.relu;
    const all = examplesFor(network, 200);
    const patient = { ...plan, epochs: 200, patience: 3 };
    const state = unfitted(parametersFor(network));
    const parameters = [];
    const samples = { training: all.subset(range(100)), validation: all.subset(range(100, 100)) };
    await fitNetwork(CPU, {
      network,
      plan: patient,
      ...samples,
      state,
      afterEpoch: () => parameters.push(state.adam.parameters),
    });
    expect(isFinished(patient, state)).toBe(true);
    expect(state.validationLosses).toHaveLength(state.bestEpoch + 4);
    expect(state.validationLosses[state.bestEpoch - 1]).toBe(Math.min(...state.validationLosses));
    expect(state.bestParameters).toBe(parameters[state.bestEpoch - 1]);
    expect(state.validationLosses[state.bestEpoch - 1]).toBeCloseTo(
      plainLoss(network, state.bestParameters, samples.validation) / 100,
      5,
    );
  });
});
