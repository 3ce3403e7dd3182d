// What GDAL notes about a band, inside a GeoTIFF or in an `.aux.xml` file beside any raster.
import { existsSync } from 'node:fs';
import { parseNumber } from '../../specs/shared/numbers.js';
import { SourceFile } from '../../specs/shared/text.js';

/** A number, or one of the spellings of NaN and infinity that raster writers use. */
export function parseCellValue(text: string): number | undefined {
  if (/^[+-]?(nan|1\.#(qnan|ind)0*)$/i.test(text.trim())) return NaN;
  const infinite = /^([+-]?)(inf|infinity|1\.#inf0*)$/i.exec(text.trim());
  if (infinite) return infinite[1] === '-' ? -Infinity : Infinity;
  return parseNumber(text, ',');
}

/** The minimum and maximum of the first band that has them. */
export function statisticsIn(xml: string | undefined): [number, number] | undefined {
  const [low, high] = ['MINIMUM', 'MAXIMUM'].map((name) =>
    parseNumber(new RegExp(`"STATISTICS_${name}"[^>]*>([^<]*)<`).exec(xml ?? '')?.[1] ?? ''),
  );
  return low === undefined || high === undefined ? undefined : [low, high];
}

export interface Sidecar {
  nodata?: number;
  range?: [number, number];
  /** Whether it gives a coordinate system or a position, which GDAL prefers to the file's own. */
  hasCrs: boolean;
  hasPlacement: boolean;
}

export function readSidecar(rasterPath: string): Sidecar {
  const path = `${rasterPath}.aux.xml`;
  const xml = existsSync(path) ? SourceFile.read(path).text : '';
  const band = /<PAMRasterBand band="1">(.*?)<\/PAMRasterBand>/s.exec(xml)?.[1] ?? '';
  return {
    nodata: parseCellValue(/<NoDataValue[^>]*>([^<]*)</.exec(band)?.[1] ?? ''),
    range: statisticsIn(band),
    hasCrs: xml.includes('<SRS'),
    hasPlacement: xml.includes('<GeoTransform'),
  };
}
