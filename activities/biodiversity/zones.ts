// Sums by region, and the CSV files that hold them.
import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { z } from 'zod';
import type { Cells } from '../raster/cells.js';
import { csvOf } from '../report/csv.js';
import { type Html, foldOf, markup, tableOf } from '../report/html.js';
import type { Arguments } from './arguments.js';
import type { Call } from './call.js';
import { loadState, saveState } from './checkpoint.js';
import { Band, checkpointParts } from './grid/band.js';
import type { Input } from './grid/input.js';
import type { WorkingGrid } from './grid/working-grid.js';

/** Stands for nodata among region codes. Unlike NaN, it equals itself, and it sorts last. */
export const NO_REGION = Number.MAX_VALUE;

/** A region raster with the filters of the `RegionFilter` and `RegionExcludeFilter` arguments. */
export class Regions {
  private readonly only: Set<number> | undefined;
  private readonly without: Set<number>;

  constructor(
    readonly input: Input,
    args: Arguments,
  ) {
    const codes = (name: string): Set<number> | undefined =>
      args.isGiven(name) ? new Set(args.codes(name)) : undefined;
    this.only = codes('RegionFilter');
    this.without = codes('RegionExcludeFilter') ?? new Set();
  }

  async read(band: Band): Promise<Float64Array> {
    const regions = band.doubles();
    regions.set(await band.read(this.input));
    let last = NaN;
    let kept = false;
    for (let at = 0; at < regions.length; at++) {
      if (regions[at] !== last) kept = this.keeps((last = regions[at]));
      if (!kept) regions[at] = NO_REGION;
    }
    return regions;
  }

  private keeps(code: number): boolean {
    return (
      code !== this.input.nodata && !Number.isNaN(code) && (this.only?.has(code) ?? true) && !this.without.has(code)
    );
  }
}

/** NaN, which a float raster may have as a code, becomes null in JSON. */
const SavedRow = z.tuple([
  z.number(),
  z
    .number()
    .nullable()
    .transform((code) => code ?? NaN),
  z.number(),
]);
export type ZoneRow = [region: number, code: number, sum: number];

/** Sums by region and code. */
export class ZoneSums {
  private readonly sums = new Map<number, Map<number, number>>();

  /** An amount that is NaN counts as 0. Without `codes`, every code is 0. */
  add(regions: Float64Array, amounts: Float32Array, codes?: Cells): void {
    for (let at = 0; at < regions.length;) {
      const region = regions[at];
      const code = codes ? codes[at] : 0;
      let sum = 0;
      do sum += amounts[at++] || 0;
      while (at < regions.length && regions[at] === region && (!codes || codes[at] === code));
      this.addTo(region, code, sum);
    }
  }

  addTo(region: number, code: number, amount: number): void {
    let byCode = this.sums.get(region);
    if (!byCode) this.sums.set(region, (byCode = new Map()));
    byCode.set(code, (byCode.get(code) ?? 0) + amount);
  }

  /** Ascending, of the regions that `keep` accepts. */
  rows(keep = (region: number): boolean => region !== NO_REGION): ZoneRow[] {
    return [...this.sums]
      .filter(([region]) => keep(region))
      .flatMap(([region, byCode]) => [...byCode].map(([code, sum]): ZoneRow => [region, code, sum]))
      .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  }
}

/** Passes over the grid, on from the last checkpoint, while `addBand` adds to `sums`. */
export async function sumZones(
  { context }: Call,
  grid: WorkingGrid,
  sums: ZoneSums[],
  addBand: (band: Band) => Promise<void>,
): Promise<void> {
  const saved = loadState(context, 'zones', z.object({ nextRow: z.number(), sums: z.array(z.array(SavedRow)) }));
  saved?.sums.forEach((rows, at) => rows.forEach((row) => sums[at].addTo(...row)));
  for (const part of checkpointParts(grid)) {
    const nextRow = part.row + part.rows;
    const row = Math.max(part.row, saved?.nextRow ?? 0);
    if (row >= nextRow) continue;
    for await (const band of Band.over(grid, context, 'summing by region', { ...part, row, rows: nextRow - row }))
      await addBand(band);
    if (nextRow < grid.rows) saveState(context, 'zones', { nextRow, sums: sums.map((each) => each.rows(() => true)) });
  }
}

const MOST_REPORTED_ROWS = 300;

/** A table of at most a few hundred rows, whose first `codeColumns` columns are codes and not amounts. */
export function zoneTable(headings: string[], rows: (number | string)[][], codeColumns = 1): Html {
  const shown = rows
    .slice(0, MOST_REPORTED_ROWS)
    .map((row) => row.map((cell, column) => (column < codeColumns ? String(cell) : cell)));
  return markup`${tableOf(headings, shown)}${rows.length > shown.length && markup`<p>The first ${shown.length} of ${rows.length} rows.</p>`}`;
}

/** Stages `region;area`, or `region;<codeHeading>;area`, unless the path is NONE. Returns the table for the report. */
export function writeZoneCsv(
  call: Call,
  path: string | undefined,
  rows: ZoneRow[],
  codeHeading?: string,
): Html | undefined {
  if (path === undefined) return undefined;
  const headings = codeHeading ? ['region', codeHeading, 'area'] : ['region', 'area'];
  const body = codeHeading ? rows : rows.map(([region, , sum]) => [region, sum]);
  // GLOBIO's files have no final line break, and a decimal point in every area.
  const lines = body.map((row) => [...row.slice(0, -1), String(row.at(-1)).replace(/^-?\d+$/, '$&.0')]);
  writeFileSync(call.context.stageFile(path), csvOf([headings, ...lines], ';').trimEnd());
  return foldOf(basename(path), zoneTable(headings, body, headings.length - 1));
}
