import { displayPath } from '../../../specs/shared/diagnostics.js';
import type { Cells } from '../../raster/cells.js';
import { boundsOf, type Grid, rowBands } from '../../raster/grid.js';
import { tableOf } from '../../report/html.js';
import { sectionOf } from '../../report/sections.js';
import type { Calculation } from '../call.js';
import { nodataOf } from '../grid/input.js';
import { sectionTitle, shortName } from '../report.js';

/** Nodata counts as 0 in the differences. */
class Comparison {
  masksDiffer = false;
  inputValues = 0;
  referenceValues = 0;
  different = 0;
  private lowest = Infinity;
  private highest = 0;
  private mean = 0;
  private squaredDeviations = 0;

  constructor(private readonly fixKnownDefects: boolean) {}

  add(input: Cells, inputNodata: number, reference: Cells, referenceNodata: number): void {
    for (let at = 0; at < input.length; at++) {
      const hasInput = input[at] !== inputNodata && !Number.isNaN(input[at]);
      const hasReference = reference[at] !== referenceNodata && !Number.isNaN(reference[at]);
      if (hasInput) this.inputValues++;
      if (hasReference) this.referenceValues++;
      if (hasInput !== hasReference) this.masksDiffer = true;
      const difference = Math.abs((hasInput ? input[at] : 0) - (hasReference ? reference[at] : 0));
      // GLOBIO misses every difference of exactly 1. That is kept only against nodata, which `masksDiffer` reports anyway.
      const isMissed = difference === 1 && hasInput !== hasReference && !this.fixKnownDefects;
      if (difference > 0 && !isMissed) this.addDifference(difference);
    }
  }

  /** Of the differences above 0; null when there are none. */
  get statistics(): Record<'min' | 'max' | 'mean' | 'std', number | null> {
    if (this.different === 0) return { min: null, max: null, mean: null, std: null };
    return {
      min: this.lowest,
      max: this.highest,
      mean: this.mean,
      std: Math.sqrt(this.squaredDeviations / this.different),
    };
  }

  /** Welford's method, which keeps its precision over billions of cells. */
  private addDifference(difference: number): void {
    this.lowest = Math.min(this.lowest, difference);
    this.highest = Math.max(this.highest, difference);
    const deviation = difference - this.mean;
    this.mean += deviation / ++this.different;
    this.squaredDeviations += deviation * (difference - this.mean);
  }
}

function isSameGrid(a: Grid, b: Grid): boolean {
  const edgesAgree = boundsOf(a).every((edge, side) => Math.abs(edge - boundsOf(b)[side]) < a.cellWidth / 10);
  return a.columns === b.columns && a.rows === b.rows && edgesAgree;
}

function describeGrid(grid: Grid): string {
  return `${grid.columns} by ${grid.rows} cells over ${boundsOf(grid)
    .map((edge) => Number(edge.toFixed(8)))
    .join(',')}`;
}

/** Reports how two rasters on one grid differ. Differences do not fail the run. */
export const compareRasters: Calculation = async (call) => {
  const { context } = call;
  const [input, reference] = [await call.raster('InputRaster'), await call.raster('ReferenceRaster')];
  if (!isSameGrid(input.grid, reference.grid)) {
    const problem = `has ${describeGrid(input.grid)}, but ${displayPath(reference.path)} has ${describeGrid(reference.grid)}`;
    throw call.args.refuse('InputRaster', problem);
  }
  const [inputNodata, referenceNodata] = [nodataOf(input), nodataOf(reference)];
  const comparison = new Comparison(call.fixKnownDefects);
  for (const band of rowBands(input.grid)) {
    context.progress({
      message: `comparing, row ${band.row + 1} of ${input.grid.rows}`,
      done: band.row,
      total: input.grid.rows,
    });
    comparison.add(await input.read(band), inputNodata, await reference.read(band), referenceNodata);
    await context.pause();
  }
  const { masksDiffer, inputValues, referenceValues, different, statistics } = comparison;
  const nodataDiffers = !Object.is(inputNodata, referenceNodata);
  const facts = Object.entries({
    'Nodata values': nodataDiffers ? `differ: ${inputNodata} and ${referenceNodata}` : 'equal',
    'Nodata cells': masksDiffer ? 'differ' : 'equal',
    'Cells with a value in the input': inputValues,
    'Cells with a value in the reference': referenceValues,
    'Cells that differ': different,
    'Smallest difference': statistics.min,
    'Largest difference': statistics.max,
    'Mean difference': statistics.mean,
    'Standard deviation of the differences': statistics.std,
  }).flatMap(([label, value]) => (value === null ? [] : [[label, value]]));
  for (const [label, value] of facts) context.log.info(`${label}: ${value}`);
  return {
    result: { nodataDiffers, masksDiffer, inputValues, referenceValues, different, ...statistics },
    figures: [{ label: `Cells that differ, ${shortName(call, input.path)}`, value: different }],
    sections: [
      sectionOf(sectionTitle(call, input.path), tableOf([`Against ${shortName(call, reference.path)}`, ''], facts)),
    ],
  };
};
