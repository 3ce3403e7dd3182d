import { OnnxGraph } from '../onnx/graph.js';
import type { RuntimeAccess } from '../onnx/runtime.js';
import { type Feed, OnnxSession } from '../onnx/session.js';
import { codeTypeOf, type Examples, STORES } from './examples.js';
import { batchOf, forwardPass } from './forward.js';
import { classifies, lastLayer, type Network, parameterCount, weightedOutputs } from './network.js';
import { Parameters } from './signal.js';

const ROWS_PER_CALL = 4_096;

/** A network's raw outputs, row by row: a classifier's logits without the reference's 0, or else one number. */
export class Outputs {
  constructor(
    readonly values: Float32Array,
    readonly width: number,
  ) {}

  get rows(): number {
    return this.values.length / this.width;
  }

  /** Fills `into`, one longer than `width`, with a row's class probabilities; `shifts` are added to its logits first. */
  probabilities(row: number, into: Float64Array, shifts?: ArrayLike<number>): Float64Array {
    const { values, width } = this;
    let largest = (into[width] = 0);
    for (let level = 0; level < width; level++) {
      into[level] = values[row * width + level] + (shifts ? shifts[level] : 0);
      largest = Math.max(largest, into[level]);
    }
    let total = 0;
    for (let level = 0; level <= width; level++) total += into[level] = Math.exp(into[level] - largest);
    for (let level = 0; level <= width; level++) into[level] /= total;
    return into;
  }
}

export function buildScoringGraph(network: Network): OnnxGraph {
  const graph = new OnnxGraph('scoring');
  const vector = graph.input('parameters', 'float32', [parameterCount(network)]);
  // The examples may have a target after their inputs, so their widths are left open.
  const numbers = graph.input('numbers', 'float32', ['rows', 'numbers in a row']);
  const codes = graph.input('codes', codeTypeOf(network.inputs), ['rows', 'codes in a row']);
  const batch = batchOf(graph, numbers, codes);
  const { value } = forwardPass(graph, network, new Parameters(graph, vector), batch);
  graph.output('outputs', graph.op('Transpose', [value]), 'float32', ['rows', weightedOutputs(lastLayer(network))]);
  return graph;
}

/** Runs a network, without dropout, on any parameters and examples. */
export class Scorer {
  private constructor(
    private readonly network: Network,
    readonly session: OnnxSession,
    private readonly signal: AbortSignal | undefined,
  ) {}

  static with<Result>(
    access: RuntimeAccess,
    network: Network,
    work: (scorer: Scorer) => Promise<Result>,
  ): Promise<Result> {
    const model = buildScoringGraph(network).encode();
    return OnnxSession.with(access, model, (session) => work(new Scorer(network, session, access.signal)));
  }

  async outputs(parameters: Float32Array, examples: Examples): Promise<Outputs> {
    const width = weightedOutputs(lastLayer(this.network));
    const values = new Float32Array(examples.rows * width);
    for (let first = 0; first < examples.rows; first += ROWS_PER_CALL) {
      values.set((await this.outputsFrom(first, parameters, examples)).values, first * width);
    }
    return new Outputs(values, width);
  }

  /** Mean log-loss or mean squared error of examples that have a target. */
  async meanLoss(parameters: Float32Array, examples: Examples): Promise<number> {
    let sum = 0;
    for (let first = 0; first < examples.rows; first += ROWS_PER_CALL) {
      const outputs = await this.outputsFrom(first, parameters, examples);
      sum += summedLoss(this.network, outputs, (row) => examples.get(first + row, this.network.inputs.length));
    }
    return sum / examples.rows;
  }

  private async outputsFrom(first: number, parameters: Float32Array, examples: Examples): Promise<Outputs> {
    this.signal?.throwIfAborted();
    const count = Math.min(ROWS_PER_CALL, examples.rows - first);
    const rows = STORES.map((store): [string, Feed] => [
      store,
      { data: examples.slice(store, first, count), dims: [count, examples.widths[store]] },
    ]);
    const { outputs } = await this.session.run<{ outputs: Float32Array }>({
      parameters: { data: parameters, dims: [parameters.length] },
      ...Object.fromEntries(rows),
    });
    return new Outputs(outputs, outputs.length / count);
  }
}

export function summedLoss(network: Network, outputs: Outputs, targetOf: (row: number) => number): number {
  const probabilities = classifies(network) ? new Float64Array(outputs.width + 1) : undefined;
  let sum = 0;
  for (let row = 0; row < outputs.rows; row++) {
    sum += probabilities
      ? -Math.log(Math.max(Number.MIN_VALUE, outputs.probabilities(row, probabilities)[targetOf(row)]))
      : (outputs.values[row] - targetOf(row)) ** 2;
  }
  return sum;
}
