// Looks occurrences up in the layers, and drops those that cannot be used.
import { z } from 'zod';
import type { NamedFile, Sampling } from '../../specs/openmodeller/request.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { isWgs84, WGS84 } from '../raster/crs.js';
import { countOf } from '../report/figures.js';
import { dropDuplicates } from './duplicates.js';
import { convertPlaces, type LayerStack, PlaceLookup, type Places } from './layers.js';
import type { Remarks } from './occurrences/group.js';
import { Occurrence, type Occurrences, type PointSet } from './occurrences/points.js';

export const DROP_REASONS = {
  outside: 'outside the layers',
  masked: 'outside the mask',
  nodata: 'where a layer has no data',
  sameCell: 'in the same cell as another',
  sameEnvironment: 'with the same values as another',
} as const;
export type DropReason = keyof typeof DROP_REASONS;

export const SampledPoint = Occurrence.extend({
  longitude: z.number(),
  latitude: z.number(),
  values: z.array(z.number()),
});
export type SampledPoint = z.infer<typeof SampledPoint>;

export interface Dropped {
  point: Occurrence;
  reason: DropReason;
  /** The raster that is the cause. */
  layer?: string;
}

export interface SampledSet {
  crs: string;
  points: SampledPoint[];
  dropped: Dropped[];
}

export type Filters = Pick<Sampling, 'spatiallyUnique' | 'environmentallyUnique'>;

type Verdict = { point: SampledPoint; cell: number } | Dropped;

function placesOf({ crs, points }: PointSet, file: NamedFile): Promise<Places> {
  const places = { xs: Float64Array.from(points, ({ x }) => x), ys: Float64Array.from(points, ({ y }) => y) };
  return convertPlaces(places, crs, WGS84, file.source);
}

async function judge(set: PointSet, stack: LayerStack, file: NamedFile): Promise<Verdict[]> {
  const places = await placesOf(set, file);
  const lookup = new PlaceLookup(places);
  const readings: { values: Float64Array; cells: Float64Array }[] = [];
  for (const raster of [stack.mask, ...stack.layers])
    readings.push({ values: await lookup.values(raster), cells: await lookup.cells(raster) });
  const [mask, ...layers] = readings;
  const nameOf = (layer: number): string | undefined => stack.environment.layers[layer]?.name;
  return set.points.map((point, at): Verdict => {
    const values = layers.map((layer) => layer.values[at]);
    const beyond = layers.findIndex(({ cells }) => cells[at] < 0);
    const blank = values.findIndex((value) => !Number.isFinite(value));
    if (beyond >= 0) return { point, reason: 'outside', layer: nameOf(beyond) };
    if (!stack.admits(mask.values[at]) && !stack.layers.includes(stack.mask)) return { point, reason: 'masked' };
    if (blank >= 0) return { point, reason: 'nodata', layer: nameOf(blank) };
    return { point: { ...point, longitude: places.xs[at], latitude: places.ys[at], values }, cell: mask.cells[at] };
  });
}

/** Points that carry their values are neither looked up nor masked. */
async function trust(set: PointSet, stack: LayerStack | undefined, file: NamedFile): Promise<Verdict[]> {
  const places = await placesOf(set, file);
  const cells = stack && (await new PlaceLookup(places).cells(stack.mask));
  const layers = stack?.layers.length ?? set.points[0]?.values?.length;
  return set.points.map((point, at) => {
    if (!point.values || point.values.length !== layers) {
      const message = `point ${point.id} stores ${countOf(point.values?.length ?? 0, 'layer value')}, where ${layers ?? 'some'} are needed`;
      throw new UserError('bad-xml', message, { file: file.path, line: point.line, column: 1, length: 1, text: '' });
    }
    if (Number.isNaN(places.xs[at])) return { point, reason: 'outside' };
    const cell = cells && cells[at] >= 0 ? cells[at] : -1 - at;
    return { point: { ...point, longitude: places.xs[at], latitude: places.ys[at], values: point.values }, cell };
  });
}

async function sampleSet(
  set: PointSet,
  stack: LayerStack | undefined,
  filters: Filters,
  file: NamedFile,
): Promise<SampledSet> {
  const verdicts = stack && !set.points[0]?.values ? await judge(set, stack, file) : await trust(set, stack, file);
  let kept = verdicts.filter((verdict) => 'cell' in verdict);
  const dropped = verdicts.filter((verdict) => 'reason' in verdict);
  const thin = (reason: DropReason, keyOf: (verdict: (typeof kept)[number]) => string | number): void => {
    const thinned = dropDuplicates(kept, keyOf);
    kept = thinned.kept;
    for (const { point } of thinned.dropped) dropped.push({ point, reason });
  };
  if (filters.spatiallyUnique) thin('sameCell', ({ cell }) => cell);
  if (filters.environmentallyUnique) thin('sameEnvironment', ({ point }) => point.values.join(' '));
  return { crs: set.crs, points: kept.map(({ point }) => point), dropped };
}

/** The dropped points that would have had values with x and y the other way round. */
async function swappedIn({ crs, dropped }: SampledSet, stack: LayerStack, file: NamedFile): Promise<Occurrence[]> {
  const lost = dropped
    .filter(({ reason }) => reason !== 'sameCell' && reason !== 'sameEnvironment')
    .map(({ point }) => point);
  const verdicts = await judge(
    { crs, points: lost.map((point) => ({ ...point, x: point.y, y: point.x })) },
    stack,
    file,
  );
  return lost.filter((_point, at) => 'cell' in verdicts[at]);
}

export function countByReason({ dropped }: SampledSet): Record<DropReason, number> {
  const counts = { outside: 0, masked: 0, nodata: 0, sameCell: 0, sameEnvironment: 0 };
  for (const { reason } of dropped) counts[reason]++;
  return counts;
}

/** Such as "3 outside the mask, 1 in the same cell as another". */
function describeDrops(set: SampledSet): string {
  const counts = Object.entries(countByReason(set)) as [DropReason, number][];
  return counts.flatMap(([reason, count]) => (count > 0 ? [`${count} ${DROP_REASONS[reason]}`] : [])).join(', ');
}

async function refuseEmpty(
  presences: SampledSet,
  swapped: number,
  stack: LayerStack | undefined,
  file: NamedFile,
): Promise<never> {
  const [{ point }] = presences.dropped;
  const [west, south, east, north] = ((await stack?.region()) ?? []).map((side) => Number(side.toFixed(2)));
  let suggestion = `the first is at ${point.x}, ${point.y}; the layers share longitudes ${west} to ${east} and latitudes ${south} to ${north}`;
  if (swapped > 0) suggestion = `longitude and latitude look swapped: ${swapped} would be kept the other way round`;
  else if (isWgs84(presences.crs) && Math.abs(point.x) > 360)
    suggestion = 'these are not degrees: give their WKT Coord System';
  else if (!(west < east && south < north)) suggestion = 'the layers and the mask have no area in common';
  throw new UserError('no-presences', `no presence is left: ${describeDrops(presences)}`, file.source, suggestion);
}

/** Presences and absences are filtered apart. Without layers, the points must carry their values. */
export async function sampleOccurrences(
  occurrences: Occurrences,
  stack: LayerStack | undefined,
  { file, ...filters }: Filters & { file: NamedFile },
  remarks: Remarks,
): Promise<{ presences: SampledSet; absences: SampledSet }> {
  const presences = await sampleSet(occurrences.presences, stack, filters, file);
  const absences = await sampleSet(occurrences.absences, stack, filters, file);
  const swapped = stack
    ? [...(await swappedIn(presences, stack, file)), ...(await swappedIn(absences, stack, file))]
    : [];
  if (presences.points.length === 0) await refuseEmpty(presences, swapped.length, stack, file);
  if (stack?.zeroMasks) {
    remarks.notice(
      'mask-without-nodata',
      'the mask declares no nodata, so its zeros are outside',
      stack.environment.mask?.source,
    );
  }
  for (const [noun, set] of [
    ['presence', presences],
    ['absence', absences],
  ] as const) {
    if (set.dropped.length === 0) continue;
    const whole = countOf(set.points.length + set.dropped.length, noun);
    remarks.notice('points-dropped', `dropped ${set.dropped.length} of ${whole}: ${describeDrops(set)}`, file.source);
  }
  if (swapped.length > 0) {
    const ids = swapped
      .slice(0, 5)
      .map(({ id }) => id)
      .join(', ');
    const message = `longitude and latitude may be swapped in ${countOf(swapped.length, 'dropped point')}, which would be kept the other way round: ${ids}${swapped.length > 5 ? ' and more' : ''}`;
    remarks.warn('swapped-coordinates', message, file.source);
  }
  return { presences, absences };
}
