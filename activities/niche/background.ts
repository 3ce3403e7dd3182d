// Random places with a value in every layer: uniform in longitude and latitude.
import type { Random } from '../../numerics/random.js';
import { type LayerStack, PlaceLookup, type Places } from './layers.js';

const LARGEST_ROUND = 500_000;
const MOST_DRAWS = 20_000_000;
/**
 * Steps of 1/p and 1/p² of the region from a random start, with p the plastic number, cover it more evenly than
 * independent draws do. So an AUC against random points, and a model fitted to them, vary far less with the seed.
 */
const PLASTIC_NUMBER = 1.324717957244746;

/** Adds to `table` a row for each place that has all its values, until it is full. Returns its new number of rows. */
function addRows(table: Float64Array, rows: number, columns: Float64Array[]): number {
  const width = columns.length;
  for (let place = 0; place < columns[0].length && rows * width < table.length; place++) {
    let layer = 0;
    while (layer < width && Number.isFinite((table[rows * width + layer] = columns[layer][place]))) layer++;
    if (layer === width) rows++;
  }
  return rows;
}

/** Each layer's values at those of the places that the mask admits. */
async function columnsAt(stack: LayerStack, places: Places, pause: () => Promise<void>): Promise<Float64Array[]> {
  const masking = await new PlaceLookup(places).values(stack.mask);
  const admitted = (all: Float64Array): Float64Array => {
    const kept = new Float64Array(all.length);
    let count = 0;
    for (let at = 0; at < all.length; at++) if (stack.admits(masking[at])) kept[count++] = all[at];
    return kept.subarray(0, count);
  };
  const inside = new PlaceLookup({ xs: admitted(places.xs), ys: admitted(places.ys) });
  const columns: Float64Array[] = [];
  for (const raster of stack.layers) {
    columns.push(raster === stack.mask ? admitted(masking) : await inside.values(raster));
    await pause();
  }
  return columns;
}

/**
 * The layers' values, point after point. Asking for more points only adds to the end. Fewer come back where almost no
 * cell has values.
 */
export async function drawBackground(
  stack: LayerStack,
  count: number,
  random: Random,
  pause: () => Promise<void>,
): Promise<Float64Array> {
  const [west, south, east, north] = await stack.region();
  const [startX, startY] = [random.uniform(), random.uniform()];
  const table = new Float64Array(count * stack.layers.length);
  let found = 0;
  let drawn = 0;
  while (found < count && drawn < MOST_DRAWS && west < east && south < north) {
    // Each round reads every layer, so it is sized to be the last.
    const tries = drawn === 0 ? 1 : (1.2 * drawn) / Math.max(1, found);
    const size = Math.min(LARGEST_ROUND, Math.ceil((count - found) * tries));
    const places = { xs: new Float64Array(size), ys: new Float64Array(size) };
    for (let at = 0; at < size; at++) {
      places.xs[at] = west + (east - west) * ((startX + (drawn + at) / PLASTIC_NUMBER) % 1);
      places.ys[at] = south + (north - south) * ((startY + (drawn + at) / PLASTIC_NUMBER ** 2) % 1);
    }
    found = addRows(table, found, await columnsAt(stack, places, pause));
    drawn += size;
  }
  return table.subarray(0, found * stack.layers.length);
}
