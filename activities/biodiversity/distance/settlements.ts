import type { Call } from '../call.js';
import type { Field } from '../grid/band.js';
import type { WorkingGrid } from '../grid/working-grid.js';
import { CodeTable } from '../tables/code-table.js';
import { DistanceField } from './distance-field.js';
import { pointCells } from './points.js';

/** The distance in km to the settlements that are neither too near a city, nor too remote, nor beside built-up land. */
export async function distanceToSettlements(call: Call): Promise<{ grid: WorkingGrid; distances: Field }> {
  const { args, context } = call;
  const [shortestMinutes, longestMinutes] = [args.number('MinimumTravelTimeMIN'), args.number('MaximumTravelTimeMIN')];
  const [bufferKm, maximumKm] = [args.number('LandcoverBufferDistanceKM'), args.positive('MaximumDistanceKM')];
  if (bufferKm < 0) throw args.refuse('LandcoverBufferDistanceKM', `cannot be negative, as ${bufferKm} is`);
  const builtUpCodes = CodeTable.marking(args.codes('LandcoverCodes'));
  const [travelTime, landcover] = [await call.input('TravelTime'), await call.input('Landcover')];
  const grid = call.workingGrid();
  const points = await pointCells(args.path('SettlementsDir'), args.sourceOf('SettlementsDir'), grid, context);
  if (points.size === 0) throw args.refuse('SettlementsDir', 'holds no shapefile with a point inside the extent');

  // Any maximum beyond the buffer will do.
  const builtUp = await DistanceField.to('built-up land', call, grid, bufferKm + 1, async (band, mark) =>
    mark(builtUpCodes.apply(await band.read(landcover), band.bytes())),
  );
  const settlements = await DistanceField.to('settlements', call, grid, maximumKm, async (band, mark) => {
    const { row, rows, columns } = band.window;
    const cells = Array.from(
      { length: rows },
      (_, at) => points.get(row + at)?.map((column) => at * columns + column) ?? [],
    ).flat();
    if (cells.length === 0) return;
    const [minutes, builtUpKm, kept] = [await band.read(travelTime), await builtUp.read(band), band.bytes().fill(0)];
    for (const cell of cells) {
      if (minutes[cell] > shortestMinutes && minutes[cell] <= longestMinutes && builtUpKm[cell] > bufferKm)
        kept[cell] = 1;
    }
    mark(kept);
  });
  if (settlements.isEmpty) {
    const message = 'the travel times and the land cover rule out every settlement, so each distance is the maximum';
    context.warn('no-settlements', message, args.sourceOf('SettlementsDir'));
  }
  return { grid, distances: (band) => settlements.read(band) };
}
