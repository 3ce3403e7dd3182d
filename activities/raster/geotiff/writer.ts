import { closeSync, openSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { bytesPerCell, type Cells, isFloat } from '../cells.js';
import { appendBytes } from '../file-bytes.js';
import { stripRows } from '../grid.js';
import { PartWriter, type RasterLayout, stripLengths, stripsOf } from '../parts.js';
import { temporaryFolder } from '../temporary.js';
import { COMPRESSION } from './decode.js';
import { geoKeysOf } from './geo-keys.js';
import type { GeoKeys } from './header.js';

interface Field {
  tag: number;
  type: number;
  count: number;
  bytes: Buffer;
}

function numeric(type: number, store: (values: number[]) => ArrayBufferView): (tag: number, values: number[]) => Field {
  return (tag, values) => ({ tag, type, count: values.length, bytes: Buffer.from(store(values).buffer) });
}

const shorts = numeric(3, (values) => Uint16Array.from(values));
const longs = numeric(4, (values) => Uint32Array.from(values));
const doubles = numeric(12, (values) => Float64Array.from(values));
const longLongs = numeric(16, (values) => BigUint64Array.from(values, BigInt));

function ascii(tag: number, text: string): Field {
  const bytes = Buffer.from(`${text}\0`);
  return { tag, type: 2, count: bytes.length, bytes };
}

/** In ascending order of tags, as TIFF requires. */
function fieldsOf(layout: RasterLayout, keys: GeoKeys | undefined, offsets: Field, lengths: number[]): Field[] {
  const { grid, cellType, compression, bits, nodata } = layout;
  const BLACK_IS_ZERO = 1;
  const fields = {
    imageWidth: longs(256, [grid.columns]),
    imageLength: longs(257, [grid.rows]),
    bitsPerSample: shorts(258, [bits ?? 8 * bytesPerCell(cellType)]),
    compression: shorts(259, [COMPRESSION[compression]]),
    photometric: shorts(262, [BLACK_IS_ZERO]),
    stripOffsets: offsets,
    samplesPerPixel: shorts(277, [1]),
    rowsPerStrip: longs(278, [stripRows(grid)]),
    stripByteCounts: longs(279, lengths),
    planarConfiguration: shorts(284, [1]),
    sampleFormat: shorts(339, [isFloat(cellType) ? 3 : cellType.startsWith('int') ? 2 : 1]),
    pixelScale: doubles(33550, [grid.cellWidth, grid.cellHeight, 0]),
    tiePoint: doubles(33922, [0, 0, 0, grid.west, grid.north, 0]),
    geoKeys: keys && shorts(34735, keys.directory),
    geoDoubles: keys?.doubles && doubles(34736, keys.doubles),
    geoText: keys?.text === undefined ? undefined : ascii(34737, keys.text),
    nodata: nodata === undefined ? undefined : ascii(42113, String(nodata).toLowerCase().replace('infinity', 'inf')),
  };
  return Object.values(fields).filter((field) => field !== undefined);
}

const padded = (bytes: Buffer, length: number): Buffer => Buffer.concat([bytes], length);

/** Everything before the first strip: the signature, the directory and the values too long for it. */
function headOf(fields: Field[], big: boolean): Buffer {
  const wordBytes = big ? 8 : 4;
  const word = (value: number): Buffer => (big ? longLongs : longs)(0, [value]).bytes;
  const halves = (...values: number[]): Buffer => shorts(0, values).bytes;
  const start = big
    ? [halves(0x4949, 43, 8, 0), word(16), word(fields.length)]
    : [halves(0x4949, 42), word(8), halves(fields.length)];
  let free = Buffer.concat(start).length + fields.length * (4 + 2 * wordBytes) + wordBytes;
  const longValues: Buffer[] = [];
  const entries = fields.flatMap(({ tag, type, count, bytes }) => {
    if (bytes.length <= wordBytes) return [halves(tag, type), word(count), padded(bytes, wordBytes)];
    const [position, even] = [free, padded(bytes, bytes.length + (bytes.length % 2))];
    longValues.push(even);
    free += even.length;
    return [halves(tag, type), word(count), word(position)];
  });
  return Buffer.concat([...start, ...entries, word(0), ...longValues]);
}

/** Leaves room for the directory below TIFF's limit of 4 GiB. */
const BIG_FROM_BYTES = 2 ** 32 - 2 ** 27;

/** Joins parts, from north to south, without decompressing them. The file is a BigTIFF when it has to be, or on request. */
export async function assembleGeoTiff(
  path: string,
  layout: RasterLayout,
  parts: string[],
  { bigTiff = false, pause = async (): Promise<void> => {} } = {},
): Promise<void> {
  const lengths = stripLengths(layout, parts);
  const big = bigTiff || lengths.reduce((sum, length) => sum + length, 0) > BIG_FROM_BYTES;
  const keys = await geoKeysOf(layout.crs);
  const headWithStripsAt = (position: number): Buffer => {
    const offsets = lengths.map((length) => (position += length) - length);
    return headOf(fieldsOf(layout, keys, (big ? longLongs : longs)(273, offsets), lengths), big);
  };
  const descriptor = openSync(path, 'w');
  try {
    appendBytes(descriptor, headWithStripsAt(headWithStripsAt(0).length));
    for (const strip of stripsOf(parts, lengths)) {
      appendBytes(descriptor, strip);
      await pause();
    }
  } finally {
    closeSync(descriptor);
  }
}

/** Writes a raster in one go, from its cells in order. */
export async function writeGeoTiff(
  path: string,
  layout: RasterLayout,
  pieces: Iterable<Cells> | AsyncIterable<Cells>,
): Promise<void> {
  using folder = temporaryFolder(dirname(path));
  const part = join(folder.path, 'part');
  using writer = new PartWriter(part, layout);
  for await (const cells of pieces) await writer.write(cells);
  await writer.finish();
  await assembleGeoTiff(path, layout, [part]);
}
