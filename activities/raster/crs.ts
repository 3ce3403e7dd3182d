// A coordinate system is a string: WKT, `EPSG:n` or a PROJ definition. x always runs east, whatever its axes say.
import { type SourceSpan, UserError } from '../../specs/shared/diagnostics.js';
import { GdalError, loadGdal } from './gdal.js';
import type { Bounds } from './grid.js';

export const WGS84 = 'EPSG:4326';

/** Converts in place. A point that has no image becomes NaN. */
export type Transform = (xs: Float64Array, ys: Float64Array) => void;

const WGS84_BASE =
  /GEOGCS\["[^"]*",DATUM\["(D_)?(WGS_?(19)?84|World_?Geodetic_?System_?1984)",SPHEROID\["[^"]*",6378137(\.0*)?,298\.25722356.*PRIMEM\["[^"]*",0(\.0*)?[,\]].*?UNIT\["[^"]*",0\.01745329/i;

const compact = (crs: string): string => crs.replace(/\s/g, '');

/** WKT on the plain WGS84 datum, in degrees from Greenwich, with all its brackets closed. */
function isOnWgs84(wkt: string): boolean {
  const balanced = wkt.split('[').length === wkt.split(']').length && wkt.endsWith(']');
  return balanced && WGS84_BASE.test(wkt) && !/TOWGS84\[[^\]]*[1-9]/i.test(wkt);
}

/** Whether it is longitude and latitude on WGS84, in one of the usual spellings. */
export function isWgs84(crs: string): boolean {
  const plain = compact(crs);
  return /^(EPSG:4326|WGS84)$/i.test(plain) || (/^GEOGCS\[/i.test(plain) && isOnWgs84(plain));
}

/** The EPSG code of Web Mercator or of a UTM zone on WGS84, which need no database. */
export function wellKnownCode(crs: string): number | undefined {
  const code = /^EPSG:(3857|32[67](?:0[1-9]|[1-5]\d|60))$/i.exec(compact(crs))?.[1];
  return code === undefined ? undefined : Number(code);
}

/** proj4 starts quickly, but has no database of codes and datum shifts. Undefined for what it may get wrong. */
function proj4Definition(crs: string): string | undefined {
  if (isWgs84(crs)) return WGS84;
  const code = wellKnownCode(crs);
  if (code) return `EPSG:${code}`;
  const plain = compact(crs);
  const isTransverseMercator = /^PROJCS\[.*PROJECTION\["Transverse_Mercator".*UNIT\["met(er|re)",1(\.0*)?[,\]]/.test(
    plain,
  );
  return isTransverseMercator && isOnWgs84(plain) ? crs.trim() : undefined;
}

async function converterOf(from: string, to: string): Promise<Transform> {
  const [source, target] = [proj4Definition(from), proj4Definition(to)];
  if (!source || !target) return (await loadGdal()).transformation(from, to);
  const converter = (await import('proj4')).default(source, target);
  return (xs, ys) => {
    for (let at = 0; at < xs.length; at++) {
      if (Number.isFinite(xs[at] + ys[at])) [xs[at], ys[at]] = converter.forward([xs[at], ys[at]]);
    }
  };
}

async function createTransform(from: string, to: string): Promise<Transform> {
  const convert = await converterOf(from, to);
  return (xs, ys) => {
    convert(xs, ys);
    for (let at = 0; at < xs.length; at++) if (!Number.isFinite(xs[at] + ys[at])) xs[at] = ys[at] = NaN;
  };
}

const transforms = new Map<string, Promise<Transform>>();

/** Undefined when the two are the same system. */
export async function transformOf(from: string, to: string, citedAt?: SourceSpan): Promise<Transform | undefined> {
  if (compact(from) === compact(to) || (isWgs84(from) && isWgs84(to))) return undefined;
  const key = JSON.stringify([from, to]);
  if (!transforms.has(key)) transforms.set(key, createTransform(from, to));
  try {
    return await transforms.get(key);
  } catch (error) {
    // proj4 throws strings.
    if (!(error instanceof GdalError) && typeof error !== 'string') throw error;
    const reason = typeof error === 'string' ? error : error.message;
    throw new UserError('bad-crs', `cannot use the coordinate system: ${reason}`, citedAt);
  }
}

const POINTS_A_SIDE = 41;

/** The box round the image of a lattice over the bounds, since edges bend. Not finite if no point has an image. */
export function transformBounds(bounds: Bounds, transform: Transform | undefined): Bounds {
  if (!transform) return bounds;
  const [west, south, east, north] = bounds;
  const between = (low: number, high: number, step: number): number =>
    low + ((high - low) * step) / (POINTS_A_SIDE - 1);
  const lattice = { length: POINTS_A_SIDE ** 2 };
  const xs = Float64Array.from(lattice, (_, at) => between(west, east, at % POINTS_A_SIDE));
  const ys = Float64Array.from(lattice, (_, at) => between(south, north, Math.floor(at / POINTS_A_SIDE)));
  transform(xs, ys);
  const [x, y] = [xs.filter(Number.isFinite), ys.filter(Number.isFinite)];
  return [Math.min(...x), Math.min(...y), Math.max(...x), Math.max(...y)];
}
