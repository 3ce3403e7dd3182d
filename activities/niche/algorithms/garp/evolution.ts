// The genetic algorithm. An archive keeps the best rule of each form, and every generation is bred from it.
import { z } from 'zod';
import type { Random } from '../../../../numerics/random.js';
import { element, type XmlElement } from '../../../../specs/openmodeller/xml.js';
import type { FitHost, Values } from '../../algorithm.js';
import { clamp, columnsOf, meanOf } from '../../statistics.js';
import { Condition, JudgedRule, LOGIT, NEGATED_RANGE, RANGE, type Rule, ruleElement, usesLayer } from './rule.js';

export const RuleSet = z.object({ generations: z.number(), rules: z.array(JudgedRule) });
export type RuleSet = z.infer<typeof RuleSet>;

const LEAST_SIGNIFICANCE = 2.7;
const FEWEST_COVERED = 10;
/** The largest share of the presences that a new range leaves out at each end. */
const MOST_TRIMMED = 0.1;
/** The shares of a generation that are crossed, mutated and drawn afresh. */
const [CROSSED, MUTATED, FRESH] = [0.1, 0.6, 0.3];
/** How much of the running rate of improvement carries over to the next generation. */
const MEMORY = 0.8;

/** The points of one class, with the number of times that each was drawn. */
interface Draws {
  columns: Float64Array[];
  times: Float64Array;
  total: number;
  scratch: Float64Array;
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
    columns: Array.from(classes[label][0], (_value, layer) => Float64Array.from(tally.keys(), (point) => point[layer])),
    times: Float64Array.from(tally.values()),
    total: totals[label],
    scratch: new Float64Array(tally.size),
  }));
}

function judge(rule: Rule, draws: Draws[]): JudgedRule {
  const condition = new Condition(rule);
  const covered = draws.map(({ columns, times, scratch }) => condition.coverage(columns, times, scratch));
  const [all, applied, hits] = [draws[0].total + draws[1].total, covered[0] + covered[1], covered[rule.prediction]];
  const prior = draws[rule.prediction].total / all;
  const spread = Math.sqrt(applied * prior * (1 - prior));
  const significance = applied >= FEWEST_COVERED && spread > 0 ? (hits - prior * applied) / spread : 0;
  return { ...rule, significance, coverage: applied / all, prior, posterior: applied > 0 ? hits / applied : 0 };
}

class Breeder {
  private readonly centre: Values;
  /** Each layer's values at the presences, in order. */
  private readonly sorted: Float64Array[];
  /** How far each layer's mean at the presences lies above its mean at the absences. */
  private readonly contrast: Values;

  constructor(
    presences: Values[],
    absences: Values[],
    private readonly random: Random,
  ) {
    this.centre = meanOf(presences);
    this.sorted = columnsOf(presences).map((column) => column.sort());
    this.contrast = meanOf(absences).map((mean, layer) => this.centre[layer] - mean);
  }

  /** A range round the presences, which predicts presence inside or absence outside, or a slope along the contrast. */
  fresh(): Rule {
    const { random, centre, sorted, contrast } = this;
    const type = [RANGE, NEGATED_RANGE, LOGIT][random.below(3)];
    const prediction = type === LOGIT ? random.below(2) : Number(type === RANGE);
    const rule = { type, prediction, first: Array.from(centre, () => -1), second: Array.from(centre, () => 1) };
    for (let picks = 1 + random.below(centre.length); picks > 0; picks--) {
      const layer = random.below(centre.length);
      const trimmed = Math.floor(random.uniform(0, MOST_TRIMMED) * sorted[layer].length);
      const pair =
        type === LOGIT
          ? [(prediction === 1 ? 1 : -1) * contrast[layer], random.uniform(0, 0.5)]
          : [sorted[layer][trimmed], sorted[layer].at(-1 - trimmed)!];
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
      return lot < FRESH + MUTATED ? breeder.mutant(parent(), 2 / generations) : breeder.cross(parent(), parent());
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
