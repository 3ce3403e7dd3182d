import { z } from 'zod';
import { element } from '../../../specs/openmodeller/xml.js';
import type { Algorithm, DenseForm, Values } from '../algorithm.js';
import { Normalisation } from '../normalisation.js';
import { logistic } from '../statistics.js';
import { absencesOrRandom, cannotFit } from '../training.js';

const MOST_UNITS = 10_000;

const Checkpoint = z.object({
  epoch: z.number(),
  error: z.number(),
  weights: z.array(z.number()),
  moves: z.array(z.number()),
});

/** All weights lie in one array, in the order of the XML: into the hidden units layer by layer, out of them, then the biases. */
class Network {
  readonly outgoing: number;
  readonly biases: number;
  private readonly hidden: Float64Array;

  constructor(
    readonly layers: number,
    readonly units: number,
    readonly weights: Float64Array,
  ) {
    this.outgoing = layers * units;
    this.biases = this.outgoing + units;
    this.hidden = new Float64Array(units);
  }

  predict(values: Values): number {
    const { layers, units, weights, hidden, outgoing, biases } = this;
    let output = weights[biases + units];
    for (let unit = 0; unit < units; unit++) {
      let total = weights[biases + unit];
      for (let layer = 0; layer < layers; layer++) total += values[layer] * weights[layer * units + unit];
      hidden[unit] = logistic(total);
      output += hidden[unit] * weights[outgoing + unit];
    }
    return logistic(output);
  }

  /** One step down the squared error at one point, which it returns. `moves` holds each weight's last step. */
  learn(values: Values, target: number, moves: Float64Array, rate: number, momentum: number): number {
    const { layers, units, weights, hidden, outgoing, biases } = this;
    const output = this.predict(values);
    const push = rate * (target - output) * output * (1 - output);
    for (let unit = 0; unit < units; unit++) {
      const inner = push * weights[outgoing + unit] * hidden[unit] * (1 - hidden[unit]);
      for (let layer = 0, at = unit; layer < layers; layer++, at += units) {
        weights[at] += moves[at] = inner * values[layer] + momentum * moves[at];
      }
      weights[biases + unit] += moves[biases + unit] = inner + momentum * moves[biases + unit];
      weights[outgoing + unit] += moves[outgoing + unit] = push * hidden[unit] + momentum * moves[outgoing + unit];
    }
    weights[biases + units] += moves[biases + units] = push + momentum * moves[biases + units];
    return (target - output) ** 2;
  }

  get dense(): DenseForm {
    const { layers, units, weights, outgoing, biases } = this;
    return {
      bytesPerPlace: 8 * units,
      build(graph, values) {
        const part = (start: number, rows: number, columns: number): string =>
          graph.constant(weights.slice(start, start + rows * columns), [rows, columns]);
        const totals = graph.op('Gemm', [part(0, layers, units), values, part(biases, units, 1)], { transA: 1 });
        const hidden = graph.op('Sigmoid', [totals]);
        return graph.op('Sigmoid', [graph.op('Gemm', [part(outgoing, 1, units), hidden, part(biases + units, 1, 1)])]);
      },
    };
  }
}

export const algorithm: Algorithm = {
  fewestPresences: 1,

  async fit(training, { HiddenLayerNeurons: units, LearningRate, Momentum, Choice, Epoch, MinimunError }) {
    if (units > MOST_UNITS) throw cannotFit(training, `HiddenLayerNeurons is over the limit of ${MOST_UNITS}`);
    const { presences, layers, random, host, name } = training;
    const normalisation = Normalisation.toRange(training, 0, 1);
    const points = normalisation.applyToAll([...presences, ...absencesOrRandom(training, presences.length)]);
    const saved = host.restore(name, Checkpoint);
    const size = { length: (layers.length + 2) * units + 1 };
    const weights = Float64Array.from(size, (_, at) => saved?.weights[at] ?? random.uniform());
    const moves = Float64Array.from(size, (_, at) => saved?.moves[at] ?? 0);
    const network = new Network(layers.length, units, weights);
    let { epoch, error } = saved ?? { epoch: 0, error: Infinity };
    while (epoch < Epoch && !(Choice && error < MinimunError)) {
      let squares = 0;
      for (let at = 0; at < points.length; at++) {
        squares += network.learn(points[at], Number(at < presences.length), moves, LearningRate, Momentum);
      }
      [epoch, error] = [epoch + 1, Math.sqrt(squares / points.length)];
      host.checkpoint(name, () => ({ epoch, error, weights: [...weights], moves: [...moves] }));
      await host.pause(() => ({
        message: `epoch ${epoch} of ${Epoch}, error ${error.toFixed(4)}`,
        done: epoch,
        total: Epoch,
      }));
    }
    if (Choice && error >= MinimunError) {
      host.warn('not-converged', `after ${Epoch} epochs the error is ${error.toFixed(4)}, still above MinimunError`);
    }
    const model = element('NNAlgorithm', { NumLayers: layers.length, HiddenLayerNeurons: units }, [
      element('Weight', { Values: weights.subarray(0, network.biases) }),
      element('Bias', { ValuesBias: weights.subarray(network.biases) }),
    ]);
    return { model, normalisation };
  },

  load({ model, layers }) {
    const xml = model.child('NNAlgorithm');
    const units = xml.integer('HiddenLayerNeurons', 1, MOST_UNITS);
    const weights = xml.child('Weight').numbers('Values', (layers + 1) * units);
    const biases = xml.child('Bias').numbers('ValuesBias', units + 1);
    const network = new Network(layers, units, Float64Array.from([...weights, ...biases]));
    return { predict: (values) => network.predict(values), dense: network.dense, facts: { 'Hidden units': units } };
  },
};
