import type { Random } from '../../numerics/random.js';
import type { RuntimeAccess } from '../onnx/runtime.js';
import { type Feed, OnnxSession } from '../onnx/session.js';
import { Examples, STORES } from './examples.js';
import { classifies, lastLayer, type Network, parameterCount } from './network.js';
import { ShuffledRuns } from './shuffled-runs.js';
import { ADAM, buildTrainingGraph, CARRIED, type TrainingGraph } from './training-graph.js';

/** The runtime divides a matrix product by the size of its pool, so a fixed size gives the same bits on any core count. */
const THREADS = 2;
/** Below this many rows times parameters a minibatch, a second thread costs more than it saves. */
const THREADED_FROM = 2e6;
/** A call is kept short enough to notice a cancel, and its rows few enough to stay in the processor's cache. */
const MOST_ROWS_PER_CALL = 50_000;
const MOST_BATCHES_PER_CALL = 500;
const MOST_WORK_PER_CALL = 5e9;
/** The batches of a call take their dropout masks from one fresh pool, at this many possible offsets. */
const MASK_OFFSETS = 4_096;

/** The parameters, Adam's moments, and how many minibatches they have seen. */
export type AdamState = Record<(typeof CARRIED)[number], Float32Array> & { steps: number };

export function freshAdam(parameters: Float32Array): AdamState {
  const zeros = (): Float32Array => new Float32Array(parameters.length);
  return { parameters, firstMoments: zeros(), secondMoments: zeros(), steps: 0 };
}

export interface TrainerOptions {
  batchSize: number;
  l2: number;
}

/** Runs epochs of minibatch Adam. The objective is the mean squared error, or the mean log-loss over the class count. */
export class Trainer {
  /** The rows of the call in hand. */
  private dealt: Examples | undefined;

  private constructor(
    readonly session: OnnxSession,
    private readonly masks: TrainingGraph['masks'],
    private readonly batchSize: number,
    private readonly signal: AbortSignal | undefined,
  ) {}

  static with<Result>(
    access: RuntimeAccess,
    network: Network,
    { batchSize, l2 }: TrainerOptions,
    work: (trainer: Trainer) => Promise<Result>,
  ): Promise<Result> {
    // A short last batch is divided by the full size too, so that every row weighs the same.
    const lossScale = 1 / (batchSize * (classifies(network) ? lastLayer(network).size : 1));
    const { graph, masks } = buildTrainingGraph(network, { lossScale, l2 });
    const threads = batchSize * parameterCount(network) < THREADED_FROM ? 1 : THREADS;
    const start = (session: OnnxSession): Promise<Result> =>
      work(new Trainer(session, masks, batchSize, access.signal));
    return OnnxSession.with(access, graph.encode(), start, { threads });
  }

  /** One pass over examples that lie in random order. `loss` is their mean, each taken as its batch came up. */
  async epoch(
    start: AdamState,
    examples: Examples,
    learningRate: number,
    random: Random,
  ): Promise<{ state: AdamState; loss: number }> {
    const affordable = Math.min(MOST_ROWS_PER_CALL, MOST_WORK_PER_CALL / start.parameters.length) / this.batchSize;
    const batchesPerCall = Math.max(1, Math.min(MOST_BATCHES_PER_CALL, Math.floor(affordable)));
    const dealt = (this.dealt ??= new Examples(examples.columns, batchesPerCall * this.batchSize));
    const runs = new ShuffledRuns(examples, this.batchSize, random);
    let state = start;
    let loss = 0;
    for (let first = 0; first < examples.rows;) {
      this.signal?.throwIfAborted();
      const size = Math.min(this.batchSize, examples.rows - first);
      const batches = Math.min(batchesPerCall, Math.floor((examples.rows - first) / size));
      runs.deal(batches * size, dealt);
      const rows = STORES.map((store): [string, Feed] => [
        store,
        { data: dealt.slice(store, 0, batches * size), dims: [batches, size, dealt.widths[store]] },
      ]);
      const carried = CARRIED.map((name): [string, Feed] => [name, { data: state[name], dims: [state[name].length] }]);
      const results = await this.session.run<Record<string, Float32Array>>({
        ...Object.fromEntries([...carried, ...rows]),
        ...adamSchedule(state.steps, batches, learningRate),
        ...dropoutFeeds(this.masks, batches, size, random),
      });
      const [parameters, firstMoments, secondMoments] = CARRIED.map((name) => results[`new ${name}`]);
      state = { parameters, firstMoments, secondMoments, steps: state.steps + batches };
      loss = results.losses.reduce((sum, each) => sum + each, loss);
      first += batches * size;
    }
    return { state, loss: loss / examples.rows };
  }
}

/** Adam's corrections for its moments starting at zero, folded into each step's size and epsilon. */
function adamSchedule(stepsDone: number, batches: number, learningRate: number): Record<string, Feed> {
  const perBatch = (valueAt: (step: number) => number): Feed => ({
    data: new Float32Array(batches).map((_zero, batch) => valueAt(stepsDone + batch + 1)),
    dims: [batches],
  });
  const spread = (step: number): number => Math.sqrt(1 - ADAM.beta2 ** step);
  return {
    stepSizes: perBatch((step) => (learningRate * spread(step)) / (1 - ADAM.beta1 ** step)),
    epsilons: perBatch((step) => ADAM.epsilon * spread(step)),
  };
}

function dropoutFeeds(
  masks: TrainingGraph['masks'],
  batches: number,
  size: number,
  random: Random,
): Record<string, Feed> {
  if (masks.length === 0) return {};
  const pool = Math.min(batches * size, size + MASK_OFFSETS);
  const starts = Array.from({ length: batches }, () => random.below(pool - size + 1));
  const spans = BigInt64Array.from(
    starts.flatMap((start) => [start, start + size]),
    BigInt,
  );
  const pools = masks.map(({ name, units, rate }): [string, Feed] => [
    name,
    {
      data: new Float32Array(units * pool).map(() => (random.uniform() < rate ? 0 : 1 / (1 - rate))),
      dims: [units, pool],
    },
  ]);
  return { maskSpans: { data: spans, dims: [batches, 2] }, ...Object.fromEntries(pools) };
}
