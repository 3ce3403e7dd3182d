// The genetic algorithm. An archive keeps the best rule of each form, and every generation is bred from it.
import { z } from 'zod';
import type { Random } from '../../../../numerics/random.js';
import { element, type XmlElement } from '../../../../specs/openmodeller/xml.js';
import type { FitHost, Values } from '../../algorithm.js';
import { clamp, deviationOf, meanOf } from '../../statistics.js';
import { Condition, JudgedRule, LOGIT, NEGATED_RANGE, RANGE, type Rule, ruleElement, usesLayer } from './rule.js';

export const RuleSet = z.object({ generations: z.number(), rules: z.array(JudgedRule) });
export type RuleSet = z.infer<typeof RuleSet>;

const LEAST_SIGNIFICANCE = 2.7;
const FEWEST_COVERED = 10;
/** The shares of a generation that are crossed, mutated and drawn afresh. */
const [CROSSED, MUTATED, FRESH] = [0.1, 0.6, 0.3];
/** How much of the running rate of improvement carries over to the next generation. */
const MEMORY = 0.9;

/** The points of one class, with the number of times that each was drawn. */
interface Draws {
  points: Values[];
  times: number[];
  total: number;
}

/** Absences first, so that a prediction indexes its own class. */
function resample(classes: Values[][], count: number, random: Random): Draws[] {
  const tallies = classes.map(() => new Map<Values, number>());
  const totals = [0, 0];
  for (let drawn = 0; drawn < count; drawn++) {
    const label = random.below(2);
    const point = classes[label][random.below(classes[label].length)];
    tallies[label].set(point, (tallies[label].get(point) ?? 0) + 1);
    totals[label]++;
  }
  return tallies.map((tally, label) => ({
    points: [...tally.keys()],
    times: [...tally.values()],
    total: totals[label],
  }));
}

function judge(rule: Rule, draws: Draws[]): JudgedRule {
  const condition = new Condition(rule);
  const covered = draws.map(({ points, times }) => {
    let total = 0;
    for (let at = 0; at < points.length; at++) if (condition.holdsAt(points[at])) total += times[at];
    return total;
  });
  const [all, applied, hits] = [draws[0].total + draws[1].total, covered[0] + covered[1], covered[rule.prediction]];
  const prior = draws[rule.prediction].total / all;
  const spread = Math.sqrt(applied * prior * (1 - prior));
  const significance = applied >= FEWEST_COVERED && spread > 0 ? (hits - prior * applied) / spread : 0;
  return { ...rule, significance, coverage: applied / all, prior, posterior: applied > 0 ? hits / applied : 0 };
}

class Breeder {
  private readonly centre: Values;
  private readonly spread: Values;
  /** How far each layer's mean at the presences lies above its mean at the absences. */
  private readonly contrast: Values;

  constructor(
    presences: Values[],
    absences: Values[],
    private readonly random: Random,
  ) {
    [this.centre, this.spread] = [meanOf(presences), deviationOf(presences)];
    this.contrast = meanOf(absences).map((mean, layer) => this.centre[layer] - mean);
  }

  /** A range round the presences, which predicts presence inside or absence outside, or a slope along the contrast. */
  fresh(): Rule {
    const { random, centre, spread, contrast } = this;
    const type = [RANGE, NEGATED_RANGE, LOGIT][random.below(3)];
    const prediction = type === LOGIT ? random.below(2) : Number(type === RANGE);
    const rule = { type, prediction, first: Array.from(centre, () => -1), second: Array.from(centre, () => 1) };
    for (let picks = 1 + random.below(centre.length); picks > 0; picks--) {
      const layer = random.below(centre.length);
      const reach = (): number => (spread[layer] + 0.01) * random.uniform(1, 3);
      const pair =
        type === LOGIT
          ? [(prediction === 1 ? 1 : -1) * contrast[layer], random.uniform(0, 0.5)]
          : [centre[layer] - reach(), centre[layer] + reach()];
      [rule.first[layer], rule.second[layer]] = pair.map((gene) => this.confined(gene, layer));
    }
    return rule;
  }

  /** Moves the pair of one layer by up to `reach`. */
  mutant({ type, prediction, first, second }: Rule, reach: number): Rule {
    const layer = this.random.below(first.length);
    const pair = [first[layer], second[layer]].map((gene) =>
      this.confined(gene + this.random.uniform(-reach, reach), layer),
    );
    if (type !== LOGIT) pair.sort((a, b) => a - b);
    return { type, prediction, first: first.with(layer, pair[0]), second: second.with(layer, pair[1]) };
  }

  cross(mother: Rule, father: Rule): Rule {
    const inherited = mother.first.map(() => (this.random.below(2) ? mother : father));
    const [first, second] = [inherited.map((rule, at) => rule.first[at]), inherited.map((rule, at) => rule.second[at])];
    return { type: mother.type, prediction: mother.prediction, first, second };
  }

  /** Categorical layers are not scaled, so their genes may lie beyond -1..1. */
  private confined(gene: number, layer: number): number {
    return Math.abs(this.centre[layer]) > 1 ? gene : clamp(gene, -1, 1);
  }
}

const formOf = (rule: Rule): string =>
  `${rule.type}${rule.prediction}${rule.first.map((_, at) => Number(usesLayer(rule, at))).join('')}`;

/** The rules come in the order in which they are tried. */
export async function evolveRules(
  { presences, absences }: { presences: Values[]; absences: Values[] },
  { MaxGenerations, ConvergenceLimit, PopulationSize, Resamples }: Record<string, number>,
  random: Random,
  host: FitHost,
): Promise<RuleSet> {
  const draws = resample([absences, presences], Resamples, random);
  const breeder = new Breeder(presences, absences, random);
  let archive: JudgedRule[] = [];
  let generations = 0;
  for (let improving = 1; generations < MaxGenerations && improving >= ConvergenceLimit; generations++) {
    const parent = (): Rule => archive[random.below(archive.length)];
    const offspring = Array.from({ length: PopulationSize }, () => {
      const lot = random.uniform();
      if (archive.length === 0 || lot < FRESH) return breeder.fresh();
      return lot < FRESH + MUTATED
        ? breeder.mutant(parent(), 1 / Math.sqrt(generations))
        : breeder.cross(parent(), parent());
    }).map((rule) => judge(rule, draws));
    const ranked = [...archive, ...offspring].sort((a, b) => b.significance - a.significance);
    const forms = new Set<string>();
    archive = ranked.filter((rule) => forms.size < forms.add(formOf(rule)).size).slice(0, PopulationSize);
    improving =
      MEMORY * improving + ((1 - MEMORY) * offspring.filter((rule) => archive.includes(rule)).length) / PopulationSize;
    await host.pause();
  }
  return { generations, rules: archive.filter(({ significance }) => significance >= LEAST_SIGNIFICANCE) };
}

export function ruleSetElement({ generations, rules }: RuleSet): XmlElement {
  const attributes = {
    Generations: generations,
    AccuracyLimit: 0,
    Mortality: 1,
    Significance: LEAST_SIGNIFICANCE,
    FinalCrossoverRate: CROSSED,
    FinalMutationRate: MUTATED,
    FinalGapSize: FRESH,
  };
  return element('Garp', attributes, [element('FittestRules', { Count: rules.length }, rules.map(ruleElement))]);
}
