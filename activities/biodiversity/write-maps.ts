// Streams a calculation's output rasters band by band, with a checkpoint after each part.
import { join } from 'node:path';
import { z } from 'zod';
import type { Cells } from '../raster/cells.js';
import { WGS84 } from '../raster/crs.js';
import { assembleGeoTiff } from '../raster/geotiff/writer.js';
import type { Window } from '../raster/grid.js';
import { isIntactPart, PartWriter, type RasterLayout } from '../raster/parts.js';
import type { StepContext, StepOutput } from '../step.js';
import type { Call } from './call.js';
import { loadState, saveState } from './checkpoint.js';
import { Band, checkpointParts } from './grid/band.js';
import { Runs, type Source } from './grid/runs.js';
import type { WorkingGrid } from './grid/working-grid.js';
import { MapSummary, SavedSummary } from './map-summary.js';
import type { OutputMap } from './output-maps.js';
import { reportMaps, type WrittenMap } from './report.js';

/** A calculation in which a cell's results follow from that cell's sources alone. */
export interface CellwiseWork {
  grid: WorkingGrid;
  sources: Source[];
  outputs: OutputMap[];
  /** Returns an array of its own for each output, in order and of that output's type. */
  calculate(runs: Runs): Cells[];
}

interface Target extends WrittenMap {
  /** Its place among the arrays that the calculation returns. */
  index: number;
  layout: RasterLayout;
}

const partName = ({ row, rows }: Window): string => `maps-${row}-${rows}`;

const partPath = (context: StepContext, part: Window, { index }: Target): string =>
  join(context.checkpointFolder(), `${partName(part)}-${index}.part`);

function resumePart(context: StepContext, part: Window, targets: Target[]): boolean {
  const saved = loadState(context, partName(part), z.array(SavedSummary).length(targets.length));
  if (!saved || !targets.every((target) => isIntactPart(partPath(context, part, target)))) return false;
  targets.forEach(({ summary }, at) => summary.restore(part, saved[at]));
  return true;
}

async function writePart(
  context: StepContext,
  work: CellwiseWork,
  runs: Runs,
  part: Window,
  targets: Target[],
): Promise<void> {
  const writers = targets.map((target) => new PartWriter(partPath(context, part, target), target.layout));
  try {
    for await (const band of Band.over(work.grid, context, 'writing maps', part)) {
      await runs.load(band, work.sources);
      const results = work.calculate(runs);
      for (const [at, { index, summary }] of targets.entries()) {
        summary.addAndSeal(results[index], runs);
        summary.sample(results[index], runs, band.window);
        await writers[at].writeRuns(results[index], runs);
      }
    }
    context.assertCurrent();
    for (const writer of writers) await writer.finish();
  } finally {
    for (const writer of writers) writer[Symbol.dispose]();
  }
}

/** Stages the maps, and returns their part of the report. */
export async function writeMaps(call: Call, work: CellwiseWork): Promise<StepOutput> {
  const [{ context }, { grid, outputs }] = [call, work];
  const targets = outputs.flatMap(({ path, ...output }, index): Target[] => {
    if (path === undefined) return [];
    const layout = {
      grid,
      crs: WGS84,
      cellType: output.cellType,
      nodata: output.nodata,
      compression: 'deflate',
    } as const;
    return [{ ...output, path, index, layout, summary: new MapSummary(grid, output.nodata) }];
  });
  const [parts, runs] = [checkpointParts(grid), new Runs(grid)];
  for (const part of parts) {
    if (resumePart(context, part, targets)) continue;
    await writePart(context, work, runs, part, targets);
    if (part !== parts.at(-1))
      saveState(
        context,
        partName(part),
        targets.map(({ summary }) => summary.save(part)),
      );
  }
  for (const target of targets) {
    const paths = parts.map((part) => partPath(context, part, target));
    await assembleGeoTiff(context.stageFile(target.path), target.layout, paths, { pause: () => context.pause() });
  }
  return reportMaps(call, targets);
}
