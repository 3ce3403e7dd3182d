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

export function applies(rule: Rule, values: Values): boolean {
  const { type, first, second } = rule;
  if (type === LOGIT) {
    let total = 0;
    for (let at = 0; at < values.length; at++) {
      if (first[at] !== -1) total += values[at] * (first[at] + second[at] * second[at]);
    }
    return total >= 0;
  }
  for (let at = 0; at < values.length; at++) {
    // The ends may come in either order.
    if ((values[at] - first[at]) * (values[at] - second[at]) > 0 && usesLayer(rule, at)) return type === NEGATED_RANGE;
  }
  return type === RANGE;
}

export function predictionOf(rules: Rule[], values: Values): number {
  for (const rule of rules) if (applies(rule, values)) return rule.prediction;
  return 0;
}

export function ruleElement(rule: JudgedRule): XmlElement {
  const { type, prediction, first, second, significance, coverage, prior, posterior } = rule;
  const presenceRate = prediction === 1 ? prior : 1 - prior;
  // The ten figures are in the places where openModeller's own files have them. No prediction depends on them.
  const Performance = [significance * posterior, coverage, prior, presenceRate, coverage, posterior, 0, coverage, significance, 0];
  return element('Rule', { Type: type, Prediction: prediction, Chromosome1: first, Chromosome2: second, Performance });
}

export function readRule(xml: XmlElement, layers: number): Rule {
  const type = Rule.shape.type.safeParse(xml.string('Type')).data;
  if (!type) throw xml.fault(`is of the unknown type "${xml.string('Type')}"`);
  const [first, second] = ['Chromosome1', 'Chromosome2'].map((name) => [...xml.numbers(name, layers)]);
  return { type, prediction: xml.integer('Prediction', 0, 1), first, second };
}
