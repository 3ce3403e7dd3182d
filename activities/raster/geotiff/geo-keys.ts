// Coordinate systems as GeoTIFF keys.
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { isWgs84, wellKnownCode } from '../crs.js';
import { loadGdal } from '../gdal.js';
import { temporaryFolder } from '../temporary.js';
import { geoKey, type GeoKeys, readHeader } from './header.js';

const KEY = { modelType: 1024, rasterType: 1025, geographic: 2048, projected: 3072, projection: 3074, method: 3075 };
const MODEL = { projected: 1, geographic: 2 };
const PIXEL_IS_AREA = 1;
const USER_DEFINED = 32767;

/** Undefined when the keys spell the system out, or say too little. */
export function epsgCodeOf(keys: GeoKeys): number | undefined {
  if (geoKey(keys, KEY.projection) !== undefined || geoKey(keys, KEY.method) !== undefined) return undefined;
  const isProjected = geoKey(keys, KEY.modelType) === MODEL.projected;
  const code = geoKey(keys, KEY.projected) ?? (isProjected ? undefined : geoKey(keys, KEY.geographic));
  return code && code < USER_DEFINED ? code : undefined;
}

function keysOfCode(model: keyof typeof MODEL, code: number): GeoKeys {
  const entries = [
    [KEY.modelType, MODEL[model]],
    [KEY.rasterType, PIXEL_IS_AREA],
    [KEY[model], code],
  ];
  return { directory: [1, 1, 0, entries.length, ...entries.flatMap(([key, value]) => [key, 0, 1, value])] };
}

/** GDAL words the keys of any unusual system, by writing a GeoTIFF of one cell. */
export async function geoKeysOf(crs: string): Promise<GeoKeys | undefined> {
  if (isWgs84(crs)) return keysOfCode('geographic', 4326);
  const code = wellKnownCode(crs);
  if (code) return keysOfCode('projected', code);
  using folder = temporaryFolder();
  const sample = join(folder.path, 'sample.tif');
  const oneCell = '<VRTDataset rasterXSize="1" rasterYSize="1"><VRTRasterBand dataType="Byte" band="1"/></VRTDataset>';
  (await loadGdal()).translate({ inline: oneCell }, sample, ['-of', 'GTiff', '-a_srs', crs]);
  const descriptor = openSync(sample, 'r');
  try {
    return (await readHeader(descriptor)).geoKeys;
  } finally {
    closeSync(descriptor);
  }
}
