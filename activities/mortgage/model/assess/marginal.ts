// How the fit moves when one feature is overwritten, among rows that the model ranks alike.
import { z } from 'zod';
import type { Scorer } from '../../../neural/scorer.js';
import { range } from '../../../neural/signal.js';
import { type Field, unscaled } from '../saved/model.js';
import { fittedOf } from '../score.js';
import { SIX_BINS, sliceSql } from './groups.js';
import type { Grouping, ScoredTable } from './scored-table.js';

const MOST_SLICE_ROWS = 10_000;
/** Every row of a bin is scored once for each feature, so bins shrink from 1,000 rows to 200 as slices multiply. */
const binRowsFor = (slices: number): number => Math.min(1_000, Math.max(200, Math.floor(10_000 / slices)));
const MOST_LEVELS = 10;
const CONTINUOUS_VALUES = 4;
const BOX_QUANTILES = [0.05, 0.25, 0.5, 0.75, 0.95];

/** At `BOX_QUANTILES`. */
export type Box = number[];

export interface MarginalBin {
  /** The shares of the slice, by fit, between which it lies. */
  from: number;
  to: number;
  /** A box of the fit for each value put in the feature's place; `share` is a level's own share of the bin. */
  trials: { label: string | number; fit: Box; share?: number }[];
  /** Of a continuous feature, as it is. */
  spread?: Box;
}

/** The smallest value whose cumulative share reaches `share`. The slack keeps 0.55 × 100 from rounding up past 55. */
const quantile = (sorted: ArrayLike<number>, share: number): number =>
  sorted[Math.max(0, Math.ceil(share * sorted.length - 1e-9) - 1)];

function boxOf(values: Float64Array): Box {
  const sorted = values.toSorted();
  return BOX_QUANTILES.map((share) => quantile(sorted, share));
}

interface SampledBin {
  from: number;
  to: number;
  rows: number[];
}

/** By slice: a random sample of its rows in six bins of fit, from the highest. */
export async function sampleBins(
  table: ScoredTable,
  columns: number[],
  slicer: Required<Grouping>,
  seed: number,
): Promise<Map<string, SampledBin[]>> {
  const drawn = await table.rows.duck.rows(
    `SELECT ${sliceSql(slicer)} AS slice, min_by(position, hash(position + ${seed} * 1e10), ${MOST_SLICE_ROWS}) AS rows
     FROM ${table.relation} GROUP BY ${slicer.sql}`,
    z.object({ slice: z.string(), rows: z.array(z.number()) }),
  );
  const fits = table.scores.fitted(columns);
  const shares = [0, ...SIX_BINS, 1];
  return new Map(
    drawn.map(({ slice, rows }) => {
      const sorted = Float64Array.from(rows, (row) => fits[row]).sort();
      const cuts = [-Infinity, ...SIX_BINS.map((share) => quantile(sorted, share)), Infinity];
      const bins = range(shares.length - 1).map((bin) => ({
        from: shares[bin],
        to: shares[bin + 1],
        rows: rows
          .filter((row) => fits[row] >= cuts[bin] && fits[row] < cuts[bin + 1])
          .slice(0, binRowsFor(drawn.length)),
      }));
      return [slice, bins.filter((bin) => bin.rows.length > 0).reverse()];
    }),
  );
}

/** Encoded values to try: the commonest levels, or points evenly inside the range. */
function trialsOf(field: Field, values: Float64Array): { value: number; label: string | number; share?: number }[] {
  if (field.role === 'continuous') {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const points =
      low === high
        ? [low]
        : range(CONTINUOUS_VALUES, 1).map((step) => low + (step * (high - low)) / (CONTINUOUS_VALUES + 1));
    return points.map((value) => ({ value, label: unscaled(field, value) }));
  }
  const counts = new Map<number, number>();
  for (const code of values) counts.set(code, (counts.get(code) ?? 0) + 1);
  return [...counts]
    .sort((a, b) => b[1] - a[1] || a[0] - b[0])
    .slice(0, MOST_LEVELS)
    .sort((a, b) => a[0] - b[0])
    .map(([code, count]) => ({ value: code, label: field.levels[code], share: count / values.length }));
}

/** One list of bins for each of the model's features. */
export async function marginalsOf(
  table: ScoredTable,
  scorer: Scorer,
  columns: number[],
  bins: SampledBin[],
): Promise<MarginalBin[][]> {
  const { model } = table.scores;
  const parameters = Float32Array.from(model.parameters);
  const examples = table.scores.examples.subset(bins.flatMap(({ rows }) => rows));
  const starts = bins.map((_bin, index) => bins.slice(0, index).reduce((sum, { rows }) => sum + rows.length, 0));
  const marginals: MarginalBin[][] = [];
  for (const [place, { field }] of model.features.entries()) {
    const original = new Float64Array(examples.rows).map((_zero, row) => examples.get(row, place));
    const plans = bins.map(({ from, to, rows }, index) => {
      const values = original.subarray(starts[index], starts[index] + rows.length);
      const trials = trialsOf(field, values).slice(0, rows.length);
      const edge = (block: number): number => starts[index] + Math.floor((block * rows.length) / trials.length);
      const spread = field.role === 'continuous' ? boxOf(values).map((value) => unscaled(field, value)) : undefined;
      return {
        from,
        to,
        spread,
        blocks: trials.map((trial, block) => ({ ...trial, start: edge(block), end: edge(block + 1) })),
      };
    });
    const overwritten = new Float64Array(examples.rows);
    for (const { value, start, end } of plans.flatMap(({ blocks }) => blocks)) overwritten.fill(value, start, end);
    examples.setColumn(place, 0, overwritten);
    const fits = fittedOf(model, await scorer.outputs(parameters, examples), columns);
    examples.setColumn(place, 0, original);
    marginals.push(
      plans.map(({ blocks, ...bin }) => ({
        ...bin,
        trials: blocks.map(({ label, share, start, end }) => ({ label, share, fit: boxOf(fits.subarray(start, end)) })),
      })),
    );
  }
  return marginals;
}
