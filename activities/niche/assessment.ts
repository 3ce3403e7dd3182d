// How well a model's values tell presences from absences or random points.
import { z } from 'zod';
import type { Predictor, Values } from './algorithm.js';
import { columnsOf, maximumOf, minimumOf } from './statistics.js';

/** A place counts as predicted present from this value up. */
export const THRESHOLD = 0.5;
/** openModeller's, for the ROC curve where there are no absences. */
export const ROC_RANDOM_POINTS = 10_000;
const ROC_THRESHOLDS = 15;
const CURVE_STEPS = 100;

/** Cells of a map that have a value, and those of them that are predicted present. */
export const Area = z.object({ cells: z.number(), presentCells: z.number() });
export type Area = z.infer<typeof Area>;

/** The rates are shares. */
export interface ConfusionMatrix {
  threshold: number;
  truePositives: number;
  falseNegatives: number;
  falsePositives: number;
  trueNegatives: number;
  accuracy: number;
  omissionError: number;
  /** Absent without absences. */
  commissionError?: number;
}

/** Shares of the others and of the presences that reach a threshold. */
export type RocPoint = [others: number, presences: number];

function countFrom(values: number[], threshold: number): number {
  let count = 0;
  for (const value of values) if (value >= threshold) count++;
  return count;
}

export function confusionOf(presences: number[], absences: number[]): ConfusionMatrix {
  const [truePositives, falsePositives] = [countFrom(presences, THRESHOLD), countFrom(absences, THRESHOLD)];
  const [falseNegatives, trueNegatives] = [presences.length - truePositives, absences.length - falsePositives];
  return {
    threshold: THRESHOLD,
    truePositives,
    falseNegatives,
    falsePositives,
    trueNegatives,
    accuracy: (truePositives + trueNegatives) / (presences.length + absences.length),
    omissionError: falseNegatives / presences.length,
    commissionError: absences.length > 0 ? falsePositives / absences.length : undefined,
  };
}

/** The lowest above 0. */
export function lowestPrediction(values: number[]): number | undefined {
  const positive = values.filter((value) => value > 0);
  return positive.length > 0 ? positive.reduce((a, b) => Math.min(a, b)) : undefined;
}

/** openModeller's curve, which looks at evenly spaced thresholds only. */
export function coarseRoc(presences: number[], others: number[]): RocPoint[] {
  const points = Array.from({ length: ROC_THRESHOLDS }, (_, step): RocPoint => {
    const threshold = step / (ROC_THRESHOLDS - 1);
    return [countFrom(others, threshold) / others.length, countFrom(presences, threshold) / presences.length];
  });
  return [[0, 0], ...points.reverse(), [1, 1]];
}

/** With a point at every value that a presence has. Its area is the rank statistic, with ties counted as half. */
export function exactRoc(presences: number[], others: number[]): RocPoint[] {
  const [hits, misses] = [presences, others].map((values) => Float64Array.from(values).sort().reverse());
  const points: RocPoint[] = [[0, 0]];
  for (let [hit, miss] = [0, 0]; hit < hits.length;) {
    const threshold = hits[hit];
    while (misses[miss] > threshold) miss++;
    points.push([miss / misses.length, hit / hits.length]);
    while (misses[miss] === threshold) miss++;
    do hit++;
    while (hits[hit] === threshold);
    points.push([miss / misses.length, hit / hits.length]);
  }
  return [...points, [1, 1]];
}

export function areaUnder(curve: RocPoint[]): number {
  return curve.slice(1).reduce((area, [x, y], at) => area + ((x - curve[at][0]) * (y + curve[at][1])) / 2, 0);
}

/** For each layer, the model's value across the layer's range at `surroundings`, with the others at the presences' median. */
export function responseCurves(
  model: Predictor,
  presences: Values[],
  surroundings: Values[],
): [value: number, response: number][][] {
  const median = Float64Array.from(columnsOf(presences), (column) => column.sort()[column.length >> 1]);
  const all = presences.concat(surroundings);
  const [lowest, highest] = [minimumOf(all), maximumOf(all)];
  return Array.from(median, (_value, layer) =>
    Array.from({ length: CURVE_STEPS + 1 }, (_, step): [number, number] => {
      const value = lowest[layer] + ((highest[layer] - lowest[layer]) * step) / CURVE_STEPS;
      return [value, model.predict(median.with(layer, value))];
    }),
  );
}
