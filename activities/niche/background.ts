// Random places with a value in every layer: uniform in longitude and latitude.
import type { Random } from '../../numerics/random.js';
import type { Values } from './algorithm.js';
import { type LayerStack, lookUp, type Places } from './layers.js';

const LARGEST_ROUND = 500_000;
const MOST_DRAWS = 20_000_000;
/**
 * Steps of 1/p and 1/p² of the region from a random start, with p the plastic number, cover it more evenly than
 * independent draws do. So an AUC against random points, and a model fitted to them, vary far less with the seed.
 */
const PLASTIC_NUMBER = 1.324717957244746;

/** The values at those of the places that have them all, in order. */
async function valuesWherever(stack: LayerStack, { xs, ys }: Places, pause: () => Promise<void>): Promise<Values[]> {
  const masking = await lookUp(stack.mask, { xs, ys });
  const admitted = (_value: number, at: number): boolean => stack.admits(masking[at]);
  const inside = { xs: xs.filter(admitted), ys: ys.filter(admitted) };
  const width = stack.layers.length;
  const table = new Float64Array(inside.xs.length * width);
  for (const [layer, raster] of stack.layers.entries()) {
    const column = raster === stack.mask ? masking.filter(admitted) : await lookUp(raster, inside);
    for (let at = 0; at < column.length; at++) table[at * width + layer] = column[at];
    await pause();
  }
  return Array.from(inside.xs, (_x, at) => table.subarray(at * width, (at + 1) * width)).filter((values) =>
    values.every(Number.isFinite),
  );
}

/** Asking for more points only adds to the end. Fewer come back where almost no cell has values. */
export async function drawBackground(
  stack: LayerStack,
  count: number,
  random: Random,
  pause: () => Promise<void>,
): Promise<Values[]> {
  const [west, south, east, north] = await stack.region();
  const [startX, startY] = [random.uniform(), random.uniform()];
  let found: Values[] = [];
  let drawn = 0;
  while (found.length < count && drawn < MOST_DRAWS && west < east && south < north) {
    // Each round reads every layer, so it is sized to be the last.
    const tries = drawn === 0 ? 1 : (1.2 * drawn) / Math.max(1, found.length);
    const size = Math.min(LARGEST_ROUND, Math.ceil((count - found.length) * tries));
    const places = { xs: new Float64Array(size), ys: new Float64Array(size) };
    for (let at = 0; at < size; at++) {
      places.xs[at] = west + (east - west) * ((startX + (drawn + at) / PLASTIC_NUMBER) % 1);
      places.ys[at] = south + (north - south) * ((startY + (drawn + at) / PLASTIC_NUMBER ** 2) % 1);
    }
    found = found.concat(await valuesWherever(stack, places, pause));
    drawn += size;
  }
  return found.slice(0, count);
}
