// GARP's rules, on layers scaled to -1..1.
import { z } from 'zod';
import { element, type XmlElement } from '../../../../specs/openmodeller/xml.js';
import type { Values } from '../../algorithm.js';

export const [RANGE, NEGATED_RANGE, LOGIT] = ['d', '!', 'r'] as const;

export const Rule = z.object({
  type: z.enum([RANGE, NEGATED_RANGE, LOGIT]),
  prediction: z.number(),
  /** A pair for each layer: the ends of a range, or two coefficients. The pair -1, 1 leaves the layer out. */
  first: z.array(z.number()),
  second: z.array(z.number()),
});
export type Rule = z.infer<typeof Rule>;

export const JudgedRule = Rule.extend({
  /** The z-score of its hits against the base rate. */
  significance: z.number(),
  /** Shares of the points: those it applies to, those of the class it predicts, and its hits among the first. */
  coverage: z.number(),
  prior: z.number(),
  posterior: z.number(),
});
export type JudgedRule = z.infer<typeof JudgedRule>;

export const usesLayer = ({ type, first, second }: Rule, layer: number): boolean =>
  first[layer] !== -1 || (type !== LOGIT && second[layer] !== 1);

/** A rule reduced to the layers that it uses, since it is applied very many times. */
export class Condition {
  readonly prediction: number;
  private readonly isLogit: boolean;
  private readonly isNegated: boolean;
  private readonly layers: Int32Array;
  /** The two ends of each range, or a coefficient and nothing. */
  private readonly pairs: Float64Array;

  constructor(rule: Rule) {
    const { type, first, second } = rule;
    const used = [...first.keys()].filter((layer) => usesLayer(rule, layer));
    const pairOf = (a: number, b: number): number[] =>
      type === LOGIT ? [a + b * b, 0] : [Math.min(a, b), Math.max(a, b)];
    this.prediction = rule.prediction;
    this.isLogit = type === LOGIT;
    this.isNegated = type === NEGATED_RANGE;
    this.layers = Int32Array.from(used);
    this.pairs = Float64Array.from(used.flatMap((layer) => pairOf(first[layer], second[layer])));
  }

  holdsAt(values: Values): boolean {
    const { layers, pairs } = this;
    if (this.isLogit) {
      let total = 0;
      for (let at = 0; at < layers.length; at++) total += values[layers[at]] * pairs[2 * at];
      return total >= 0;
    }
    for (let at = 0; at < layers.length; at++) {
      const value = values[layers[at]];
      if (value < pairs[2 * at] || value > pairs[2 * at + 1]) return this.isNegated;
    }
    return !this.isNegated;
  }

  /** The sum of `weights` over the points at which it holds. Going layer by layer, without branches, is far faster. */
  coverage(columns: Float64Array[], weights: Float64Array, scratch: Float64Array): number {
    const { layers, pairs, isLogit, isNegated } = this;
    scratch.fill(0);
    for (let used = 0; used < layers.length; used++) {
      const column = columns[layers[used]];
      const low = pairs[2 * used];
      const high = pairs[2 * used + 1];
      if (isLogit) for (let at = 0; at < column.length; at++) scratch[at] += column[at] * low;
      else for (let at = 0; at < column.length; at++) scratch[at] -= +(column[at] < low) | +(column[at] > high);
    }
    const flip = Number(isNegated);
    let total = 0;
    for (let at = 0; at < weights.length; at++) total += weights[at] * (+(scratch[at] >= 0) ^ flip);
    return total;
  }
}

/** The first rule that applies decides; without one the prediction is 0. */
export function predictorOf(rules: Rule[]): (values: Values) => number {
  const conditions = rules.map((rule) => new Condition(rule));
  return (values) => {
    for (const condition of conditions) if (condition.holdsAt(values)) return condition.prediction;
    return 0;
  };
}

export function ruleElement(rule: JudgedRule): XmlElement {
  const { type, prediction, first, second, significance, coverage, prior, posterior } = rule;
  const presenceRate = prediction === 1 ? prior : 1 - prior;
  // The ten figures are in the places where openModeller's own files have them. No prediction depends on them.
  const Performance = [
    significance * posterior,
    coverage,
    prior,
    presenceRate,
    coverage,
    posterior,
    0,
    coverage,
    significance,
    0,
  ];
  return element('Rule', { Type: type, Prediction: prediction, Chromosome1: first, Chromosome2: second, Performance });
}

export function readRule(xml: XmlElement, layers: number): Rule {
  const type = Rule.shape.type.safeParse(xml.string('Type')).data;
  if (!type) throw xml.fault(`is of the unknown type "${xml.string('Type')}"`);
  const [first, second] = ['Chromosome1', 'Chromosome2'].map((name) => [...xml.numbers(name, layers)]);
  return { type, prediction: xml.integer('Prediction', 0, 1), first, second };
}
