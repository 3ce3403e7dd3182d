// Means of fit and outcome by slice and group, aggregated by DuckDB.
import { z } from 'zod';
import type { Grouping, Outcome, ScoredTable } from './scored-table.js';

export const SIX_BINS = [0.1, 0.25, 0.5, 0.75, 0.9];
export const DECILES = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];
const NULL_LEVEL = `'(null)'`;

export const Group = z.object({
  /** A level, or a bin's upper edge. */
  label: z.union([z.string(), z.number()]),
  rows: z.number(),
  fit: z.number(),
  obs: z.number(),
  /** Of `obs`; 0 for a single row. */
  deviation: z.number(),
  meanSquaredError: z.number(),
});
export type Group = z.infer<typeof Group>;

export const sliceSql = (slicer: Required<Grouping>): string => `coalesce(${slicer.levelSql}, ${NULL_LEVEL})`;

/** Each slice's groups, both in order. A continuous field is cut at `quantiles` of its own slice; empty bins are left out. */
export async function groupsBySlice(
  table: ScoredTable,
  { fit, obs }: Outcome,
  slicer: Required<Grouping>,
  by: Grouping,
  quantiles = SIX_BINS,
): Promise<Map<string, Group[]>> {
  const means = `count(*) AS rows, avg(${fit}) AS fit, avg(${obs}) AS obs, coalesce(stddev_samp(${obs}), 0) AS deviation,
    avg((${fit} - ${obs}) * (${fit} - ${obs})) AS meanSquaredError`;
  const value = `${by.sql}::DOUBLE`;
  const bin = quantiles.map((_share, index) => `(${value} >= edge${index})::INTEGER`).join(' + ');
  const edges = quantiles.map((_share, index) => `edges[${index + 1}] AS edge${index}`).join(', ');
  const sql =
    by.levelSql === undefined
      ? `WITH cuts AS MATERIALIZED (
           SELECT sliced, edges, ${edges} FROM (
             SELECT ${slicer.sql} AS sliced, quantile_disc(${value}, [${quantiles.join(', ')}, 1.0]) AS edges
             FROM ${table.relation} WHERE isfinite(${value}) GROUP BY ALL)),
         bins AS (
           SELECT sliced, ${sliceSql(slicer)} AS slice, ${bin} AS bin, ${means}
           FROM ${table.relation} JOIN cuts ON ${slicer.sql} IS NOT DISTINCT FROM sliced
           WHERE isfinite(${value}) GROUP BY sliced, ${slicer.sql}, bin)
         SELECT bins.*, edges[bin + 1] AS label FROM bins JOIN cuts ON bins.sliced IS NOT DISTINCT FROM cuts.sliced
         ORDER BY bins.sliced, bin`
      : `SELECT ${sliceSql(slicer)} AS slice, coalesce(${by.levelSql}, ${NULL_LEVEL}) AS label, ${means}
         FROM ${table.relation} GROUP BY ${slicer.sql}, ${by.sql} ORDER BY ${slicer.sql}, ${by.sql}`;
  const slices = new Map<string, Group[]>();
  for (const { slice, ...group } of await table.rows.duck.rows(sql, Group.extend({ slice: z.string() }))) {
    if (!slices.has(slice)) slices.set(slice, []);
    slices.get(slice)?.push(group);
  }
  return slices;
}

/** Two standard errors of the group's mean outcome. */
export const errorBar = ({ deviation, rows }: Group): number => (2 * deviation) / Math.sqrt(rows);

export interface Segments {
  /** With the slice's bias taken off each `fit`. */
  groups: Group[];
  /** The slice's mean fit less its mean outcome. */
  bias: number;
  /** The unweighted mean distance between the groups' fit and outcome. */
  meanDeviation: number;
}

export function segmentsOf(groups: Group[], slice: Group): Segments {
  const bias = slice.fit - slice.obs;
  const kept = groups
    .filter(({ rows, label }) => rows >= 2 || typeof label === 'number')
    .map((group) => ({ ...group, fit: group.fit - bias }));
  return {
    groups: kept,
    bias,
    meanDeviation: kept.reduce((sum, { fit, obs }) => sum + Math.abs(fit - obs), 0) / (kept.length || 1),
  };
}
