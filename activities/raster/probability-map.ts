// Maps of probabilities in openModeller's eight output types.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Cells, type CellType, newCells } from './cells.js';
import { loadGdal } from './gdal.js';
import { GeoTiff } from './geotiff/reader.js';
import { assembleGeoTiff } from './geotiff/writer.js';
import type { Grid } from './grid.js';
import { PartWriter, type RasterLayout } from './parts.js';
import { type Preview, previewOf } from './preview.js';

interface MapFormat extends Pick<RasterLayout, 'bits'> {
  cellType: CellType;
  /** What a probability of 1 is stored as, rounded to whole numbers. Without it, probabilities are stored as they are. */
  scale?: number;
  nodata: number;
  /** Default: none. */
  compression?: RasterLayout['compression'];
  /** For other formats than GeoTIFF: the options of `gdal_translate`. */
  translation?: string[];
}

const HFA = ['-of', 'HFA', '-co', 'COMPRESSED=YES'];
const ASCII = ['-of', 'AAIGrid'];

const MAP_FORMATS = {
  GreyTiff: { cellType: 'uint8', scale: 254, nodata: 255 },
  GreyTiff100: { cellType: 'uint8', scale: 100, nodata: 127, bits: 7, compression: 'lzw' },
  FloatingTiff: { cellType: 'float64', nodata: -1 },
  GreyBMP: { cellType: 'uint8', scale: 255, nodata: 0, translation: ['-of', 'BMP', '-a_nodata', 'none'] },
  FloatingHFA: { cellType: 'float32', nodata: -1, translation: HFA },
  ByteHFA: { cellType: 'uint8', scale: 100, nodata: 101, translation: HFA },
  ByteASC: { cellType: 'uint8', scale: 100, nodata: 101, translation: ASCII },
  FloatingASC: { cellType: 'float64', nodata: -9999, translation: ASCII },
} satisfies Record<string, MapFormat>;

export type MapType = keyof typeof MAP_FORMATS;

export interface MapLayout {
  type: MapType;
  grid: Grid;
  crs: string;
}

function rasterLayout({ type, grid, crs }: MapLayout): RasterLayout {
  const { cellType, nodata, bits, compression = 'none' }: MapFormat = MAP_FORMATS[type];
  return { grid, crs, cellType, nodata, bits, compression };
}

function store(probabilities: Cells, { scale, nodata }: MapFormat, into: Cells): void {
  if (scale === undefined) into.set(probabilities);
  for (let at = 0; at < probabilities.length; at++) {
    const probability = probabilities[at];
    if (Number.isNaN(probability)) into[at] = nodata;
    else if (scale !== undefined) into[at] = Math.floor(probability * scale + 0.5);
  }
}

/** Takes probabilities, with NaN for nodata. */
export class MapPartWriter extends PartWriter {
  private readonly format: MapFormat;
  private stored: Cells | undefined;

  constructor(path: string, layout: MapLayout) {
    super(path, rasterLayout(layout));
    this.format = MAP_FORMATS[layout.type];
  }

  override async write(probabilities: Cells): Promise<void> {
    if (!this.stored || this.stored.length < probabilities.length)
      this.stored = newCells(this.format.cellType, probabilities.length);
    store(probabilities, this.format, this.stored);
    await super.write(this.stored.subarray(0, probabilities.length));
  }
}

/** Joins the parts, from north to south. An ASCII grid gets a `.prj` and an `.aux.xml` beside it. */
export async function assembleMap(
  path: string,
  layout: MapLayout,
  parts: string[],
  scratchFolder: string,
): Promise<Preview> {
  const { translation, scale }: MapFormat = MAP_FORMATS[layout.type];
  const geoTiffPath = translation ? join(scratchFolder, 'map.tif') : path;
  await assembleGeoTiff(geoTiffPath, rasterLayout(layout), parts);
  if (translation) (await loadGdal()).translate(geoTiffPath, path, translation, { sidecar: translation === ASCII });
  // An empty one still replaces the sidecar of an earlier map, whose statistics would be taken for this one's.
  if (translation === ASCII && !existsSync(`${path}.aux.xml`)) writeFileSync(`${path}.aux.xml`, '<PAMDataset/>\n');
  using map = await GeoTiff.open(geoTiffPath);
  const preview = await previewOf(map);
  return scale ? { ...preview, values: preview.values.map((value) => value / scale) } : preview;
}
