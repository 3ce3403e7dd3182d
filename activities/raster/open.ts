// Opens a raster of any format. GeoTIFF is read in place; everything else through a GeoTIFF copy.
import { closeSync, existsSync, openSync, readSync, renameSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import type { SourceSpan } from '../../specs/shared/diagnostics.js';
import { decodeText, SourceFile, unreadableFile } from '../../specs/shared/text.js';
import { digestValue } from '../state/digest.js';
import { convertAsciiGrid, startsLikeAsciiGrid } from './ascii-grid.js';
import { WGS84 } from './crs.js';
import { GdalError, loadGdal } from './gdal.js';
import { GeoTiff } from './geotiff/reader.js';
import { readSidecar } from './metadata.js';
import { badRaster, type Origin, type Raster } from './raster.js';
import { temporaryFolder } from './temporary.js';

export interface OpenOptions {
  citedAt?: SourceSpan;
  /** Keeps converted copies for later calls. Without it, a copy lasts until the raster is closed. */
  cacheFolder?: string;
  /** Accepts a picture that does not say where it lies, such as a BMP, with cells of size 1. */
  acceptUnplaced?: boolean;
}

type Converter = (path: string, geoTiffPath: string) => Promise<void>;

const TIFF_SIGNATURES = ['49492a00', '4d4d002a', '49492b00', '4d4d002b'];

function firstBytes({ path, citedAt }: Origin): Buffer {
  try {
    if (statSync(path).isDirectory()) return Buffer.alloc(0);
    const [descriptor, bytes] = [openSync(path, 'r'), Buffer.alloc(512)];
    const count = readSync(descriptor, bytes);
    closeSync(descriptor);
    return bytes.subarray(0, count);
  } catch (error) {
    throw unreadableFile(path, error, citedAt);
  }
}

async function convertWithGdal(path: string, geoTiffPath: string): Promise<void> {
  const creation = ['COMPRESS=DEFLATE', 'ZLEVEL=1', 'BIGTIFF=IF_SAFER'].flatMap((option) => ['-co', option]);
  (await loadGdal()).translate(path, geoTiffPath, ['-of', 'GTiff', '-b', '1', ...creation]);
}

async function openCopy(origin: Origin, convert: Converter, cacheFolder: string | undefined): Promise<GeoTiff> {
  const { size, mtimeMs, ctimeMs } = statSync(origin.path);
  const kept = cacheFolder && join(cacheFolder, `${digestValue([origin.path, size, mtimeMs, ctimeMs])}.tif`);
  // A copy that a crash has damaged is made again.
  const earlier = kept && existsSync(kept) && (await GeoTiff.open(kept, origin).catch(() => undefined));
  if (earlier) return earlier;
  const folder = temporaryFolder(cacheFolder);
  try {
    const draft = join(folder.path, 'copy.tif');
    await convert(origin.path, draft);
    if (kept) renameSync(draft, kept);
    const raster = await GeoTiff.open(kept ?? draft, origin);
    raster.afterClose = folder[Symbol.dispose];
    return raster;
  } catch (error) {
    folder[Symbol.dispose]();
    throw error instanceof GdalError ? badRaster(origin, `cannot be read as a raster: ${error.message}`) : error;
  }
}

const crsByGdal = async (path: string): Promise<string> => (await loadGdal()).crsOf(path) ?? WGS84;

async function asciiGridCrs(path: string): Promise<string> {
  const stem = path.slice(0, path.length - extname(path).length);
  const file = [`${stem}.prj`, `${stem}.PRJ`].find(existsSync);
  const text = file ? SourceFile.read(file).text.trim() : '';
  if (/^[A-Z_]+\s*\[/.test(text)) return text;
  // ArcInfo wrote a list of keywords in place of WKT.
  return text || readSidecar(path).hasCrs ? crsByGdal(path) : WGS84;
}

async function openAnyFormat(origin: Origin, cacheFolder: string | undefined): Promise<GeoTiff> {
  const head = firstBytes(origin);
  if (TIFF_SIGNATURES.includes(head.toString('hex', 0, 4))) {
    const sidecar = readSidecar(origin.path);
    const raster = await GeoTiff.open(origin.path, origin);
    if (sidecar.hasCrs) raster.crsOverride = () => crsByGdal(origin.path);
    if (raster.header.placement && !sidecar.hasPlacement) return raster;
    // GDAL also looks for the position in world files and other sidecars.
    raster.close();
    return openCopy(origin, convertWithGdal, cacheFolder);
  }
  const text = decodeText(head);
  const isGrassGrid = /^\s*(north|south|east|west|rows|cols):/i.test(text);
  if (!startsLikeAsciiGrid(text) && (extname(origin.path).toLowerCase() !== '.asc' || isGrassGrid)) {
    return openCopy(origin, convertWithGdal, cacheFolder);
  }
  const raster = await openCopy(origin, convertAsciiGrid, cacheFolder);
  raster.crsOverride = () => asciiGridCrs(origin.path);
  return raster;
}

/** Judges the format by content. `path` may be a folder, as for an ESRI grid. */
export async function openRaster(path: string, options: OpenOptions = {}): Promise<Raster> {
  const origin = { path, citedAt: options.citedAt };
  const raster = await openAnyFormat(origin, options.cacheFolder);
  if (raster.header.placement || options.acceptUnplaced) return raster;
  raster.close();
  throw badRaster(origin, 'does not say where it lies', 'give it a world file, or corners with gdal_translate -a_ullr');
}
