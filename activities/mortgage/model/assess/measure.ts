// The figures of an assessment, overall and by slice.
import { z } from 'zod';
import type { Assessment } from '../../../../specs/gom/spec.js';
import { UserError } from '../../../../specs/shared/diagnostics.js';
import { scanNumbers } from '../query/rows.js';
import { DECILES, Group, groupsBySlice } from './groups.js';
import { EVERYTHING, type Grouping, type ScoredTable } from './scored-table.js';
import { Separation, separationOf } from './separation.js';

/** Each level gets a folder of plots, or a point on a curve. */
const MOST_SLICES = 1_000;
const MOST_CURVE_POINTS = 10_000;

export const Slice = z.object({
  level: z.string(),
  all: Group,
  deciles: z.array(Group),
  /** Of a categorical target, in a slice that has both outcomes. */
  separation: Separation.optional(),
  /** Of a continuous target that varies in the slice, in percent. */
  rSquared: z.number().optional(),
});
export type Slice = z.infer<typeof Slice>;

/** What the report compares before and after a bias correction. */
export const Summary = z.object({
  rows: z.number(),
  /** Mean log-loss, or mean squared error in the target's units. */
  loss: z.number(),
  /** One for each distinct set of output columns. */
  outcomes: z.array(z.object({ title: z.string(), columns: z.array(z.number()), overall: Slice })),
  curves: z.array(z.object({ name: z.string(), title: z.string(), slicer: z.string(), groups: z.array(Group) })),
});
export type Summary = z.infer<typeof Summary>;

async function assertFewLevels(table: ScoredTable, by: Grouping, limit: number, { slicer }: Assessment): Promise<void> {
  const sql = `SELECT count(DISTINCT ${by.sql}) AS levels FROM ${table.relation}`;
  const [{ levels }] = await table.rows.duck.rows(sql, z.object({ levels: z.number() }));
  if (levels <= limit) return;
  const message = `the slicer ${slicer.name} has ${levels.toLocaleString('en-US')} levels, which is over the limit of ${limit.toLocaleString('en-US')}`;
  throw new UserError('over-limit', message, slicer.source, 'group them in the query');
}

export async function slicerOf(table: ScoredTable, assessment: Assessment): Promise<Required<Grouping>> {
  const slicer = table.slicer(assessment.slicer);
  await assertFewLevels(table, slicer, MOST_SLICES, assessment);
  return slicer;
}

function rSquaredOf({ rows, deviation, meanSquaredError }: Group): number | undefined {
  return deviation > 0 ? 100 * (1 - (rows * meanSquaredError) / ((rows - 1) * deviation ** 2)) : undefined;
}

export async function measureSlices(
  table: ScoredTable,
  columns: number[],
  slicer: Required<Grouping> = EVERYTHING,
): Promise<Slice[]> {
  const outcome = table.outcome(columns);
  const wholes = await groupsBySlice(table, outcome, slicer, EVERYTHING);
  const deciles = await groupsBySlice(table, outcome, slicer, { name: 'fit', sql: outcome.fit }, DECILES);
  const slices = [...wholes].map(([level, [all]]) => ({ level, all, deciles: deciles.get(level) ?? [] }));
  if (table.scores.model.target.role === 'continuous')
    return slices.map((slice) => ({ ...slice, rSquared: rSquaredOf(slice.all) }));

  const fits = new Float64Array(table.rows.count);
  const sorted = `SELECT ${outcome.fit} FROM ${table.relation} ORDER BY ${slicer.sql}, ${outcome.obs} DESC, ${outcome.fit}`;
  await scanNumbers(table.rows.duck, sorted, (_column, firstRow, values) => fits.set(values, firstRow));
  let end = 0;
  return slices.map((slice) => {
    const start = end;
    end += slice.all.rows;
    const firstNegative = start + Math.round(slice.all.rows * slice.all.obs);
    return {
      ...slice,
      separation: separationOf(fits.subarray(start, firstNegative), fits.subarray(firstNegative, end)),
    };
  });
}

export async function summarise(
  table: ScoredTable,
  outcomes: { title: string; columns: number[] }[],
  curves: Assessment[],
): Promise<Summary> {
  const summary: Summary = { rows: table.rows.count, loss: table.scores.meanLoss(), outcomes: [], curves: [] };
  for (const { title, columns } of outcomes)
    summary.outcomes.push({ title, columns, overall: (await measureSlices(table, columns))[0] });
  for (const curve of curves) {
    const by = table.grouping(curve.slicer.name);
    if (by.levelSql !== undefined) await assertFewLevels(table, by, MOST_CURVE_POINTS, curve);
    const [groups = []] = (await groupsBySlice(table, table.outcome(curve.columns), EVERYTHING, by)).values();
    summary.curves.push({ name: curve.name, title: curve.title, slicer: by.name, groups });
  }
  return summary;
}
