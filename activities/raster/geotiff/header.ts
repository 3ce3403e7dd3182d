// What a GeoTIFF's first directory says, read with geotiff.js and checked.
import { fstatSync } from 'node:fs';
import { GeoTIFF, type GeoTIFFImage } from 'geotiff';
import { z } from 'zod';
import { CELL_ARRAYS, type CellType } from '../cells.js';
import { readBytes } from '../file-bytes.js';
import type { Grid } from '../grid.js';
import { COMPRESSION, type Encoding } from './decode.js';

/** The three tags that describe a coordinate system. */
export interface GeoKeys {
  directory: number[];
  doubles?: number[];
  text?: string;
}

export interface Header {
  image: GeoTIFFImage;
  columns: number;
  rows: number;
  /** Undefined when the file does not say where it lies. `cellHeight` is negative when its rows run northwards. */
  placement?: Omit<Grid, 'columns' | 'rows'> & { rotated: boolean };
  encoding: Encoding;
  /** Whether `decodeBlock` knows the encoding. */
  common: boolean;
  blocks: { tiled: boolean; columns: number; rows: number; offsets: number[]; byteCounts: number[] };
  nodataText?: string;
  /** GDAL's XML, which may hold statistics. */
  metadata?: string;
  geoKeys?: GeoKeys;
}

type Source = Parameters<typeof GeoTIFF.fromSource>[0];
type Slice = { offset: number; length: number };

/** geotiff.js reads ahead past the end of small files; a larger excess means that the directory is damaged. */
const READ_AHEAD_BYTES = 2 ** 16;

function sourceOf(descriptor: number): Source {
  const fileSize = fstatSync(descriptor).size;
  const bytesAt = ({ offset, length }: Slice): ArrayBuffer => {
    if (offset >= fileSize || offset + length > fileSize + READ_AHEAD_BYTES) throw new Error('the file is cut short');
    const bytes = new Uint8Array(length);
    readBytes(descriptor, offset, bytes.subarray(0, fileSize - offset));
    return bytes.buffer;
  };
  return {
    fileSize,
    fetch: async (slices) => slices.map(bytesAt),
    fetchSlice: async (slice) => ({ ...slice, data: bytesAt(slice) }),
    close: async () => {},
  };
}

const Size = z.number().int().positive();
const SAMPLE_KINDS: Record<number, string> = { 1: 'uint', 2: 'int', 3: 'float' };
const RASTER_TYPE_KEY = 1025;
const PIXEL_IS_POINT = 2;

/** The value of a key that is a plain number. */
export function geoKey({ directory }: GeoKeys, key: number): number | undefined {
  for (let at = 4; at < directory.length; at += 4) {
    if (directory[at] === key && directory[at + 1] === 0) return directory[at + 3];
  }
  return undefined;
}

/** The narrowest type that holds samples of this many bits. */
function typeOfSamples(sampleFormat: number, bits: number): CellType {
  const kind = SAMPLE_KINDS[sampleFormat];
  const type = `${kind}${Math.max(kind === 'float' ? 32 : 8, 2 ** Math.ceil(Math.log2(bits)))}`;
  if (!(type in CELL_ARRAYS)) throw new Error(`its ${bits}-bit ${kind ?? 'complex'} cells are not supported`);
  return type as CellType;
}

function placementOf(scale?: number[], tiePoint?: number[], matrix?: number[]): Header['placement'] {
  if (scale && tiePoint) {
    const [[cellWidth, cellHeight], [column, row, , x, y]] = [scale, tiePoint];
    return { west: x - column * cellWidth, north: y + row * cellHeight, cellWidth, cellHeight, rotated: false };
  }
  if (!matrix) return undefined;
  const rotated = matrix[1] !== 0 || matrix[4] !== 0;
  return { west: matrix[3], north: matrix[7], cellWidth: matrix[0], cellHeight: -matrix[5], rotated };
}

/** Throws a plain error that says what is wrong with the file. */
export async function readHeader(descriptor: number): Promise<Header> {
  const tiff = await GeoTIFF.fromSource(sourceOf(descriptor));
  // What geotiff.js loads later, it takes for little-endian whatever the file says.
  tiff.parser.eager = true;
  const image = await tiff.getImage();
  type Tag = Parameters<typeof image.fileDirectory.hasTag>[0];
  const load = async (tag: Tag): Promise<unknown> => image.fileDirectory.loadValue(tag);
  const numbers = async (tag: Tag): Promise<number[] | undefined> => {
    const value = await load(tag);
    if (value === undefined) return undefined;
    return typeof value === 'object' ? Array.from(value as ArrayLike<number | bigint>, Number) : [Number(value)];
  };
  const first = async (tag: Tag): Promise<number | undefined> => (await numbers(tag))?.[0];
  const text = async (tag: Tag): Promise<string | undefined> =>
    z
      .string()
      .safeParse(await load(tag))
      .data?.replaceAll('\0', '');
  const size = async (tag: Tag, fallback?: number): Promise<number> => {
    const value = Size.safeParse((await first(tag)) ?? fallback).data;
    if (value === undefined) throw new Error(`its tag ${tag} is missing or invalid`);
    return value;
  };

  const [columns, rows] = [await size('ImageWidth'), await size('ImageLength')];
  const tiled = image.fileDirectory.hasTag('TileWidth');
  const bits = await size('BitsPerSample', 1);
  const cellType = typeOfSamples(await size('SampleFormat', 1), bits);
  const compression = await size('Compression', COMPRESSION.none);
  const directory = await numbers('GeoKeyDirectory');
  const geoKeys = directory && {
    directory,
    doubles: await numbers('GeoDoubleParams'),
    text: await text('GeoAsciiParams'),
  };
  const placement = placementOf(
    await numbers('ModelPixelScale'),
    await numbers('ModelTiepoint'),
    await numbers('ModelTransformation'),
  );
  if (placement && geoKeys && geoKey(geoKeys, RASTER_TYPE_KEY) === PIXEL_IS_POINT) {
    placement.west -= placement.cellWidth / 2;
    placement.north += placement.cellHeight / 2;
  }
  return {
    image,
    columns,
    rows,
    placement,
    encoding: {
      cellType,
      compression,
      predictor: compression === COMPRESSION.none ? 1 : await size('Predictor', 1),
      littleEndian: image.littleEndian,
      interleaved: image.planarConfiguration === 1 ? await size('SamplesPerPixel', 1) : 1,
    },
    common: cellType.endsWith(`t${bits}`) && Object.values<number>(COMPRESSION).includes(compression),
    blocks: {
      tiled,
      columns: tiled ? await size('TileWidth') : columns,
      rows: tiled ? await size('TileLength') : Math.min(rows, await size('RowsPerStrip', rows)),
      offsets: (await numbers(tiled ? 'TileOffsets' : 'StripOffsets')) ?? [],
      byteCounts: (await numbers(tiled ? 'TileByteCounts' : 'StripByteCounts')) ?? [],
    },
    nodataText: await text('GDAL_NODATA'),
    metadata: await text('GDAL_METADATA'),
    geoKeys,
  };
}
