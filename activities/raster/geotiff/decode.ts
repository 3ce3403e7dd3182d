// Turns the stored bytes of a strip or tile into cells, for the encodings that nearly all rasters use.
import { promisify } from 'node:util';
import { inflate, inflateSync } from 'node:zlib';
import { bytesPerCell, type Cells, cellsOf, type CellType, newCells } from '../cells.js';
import { decodeLzw } from './lzw.js';

export const COMPRESSION = { none: 1, lzw: 5, deflate: 8, oldDeflate: 32946 } as const;
const PREDICTOR = { horizontal: 2, floatingPoint: 3 } as const;

export interface Encoding {
  cellType: CellType;
  compression: number;
  predictor: number;
  littleEndian: boolean;
  /** Bands whose values alternate within a block. */
  interleaved: number;
}

/** Below this size, handing a block to another thread costs more than inflating it. */
const THREADED_FROM_BYTES = 2 ** 17;
const inflateOnThread = promisify(inflate);

async function decompress(compression: number, stored: Uint8Array, fullSize: number): Promise<Uint8Array> {
  if (compression === COMPRESSION.none) return stored;
  if (compression === COMPRESSION.lzw) return decodeLzw(stored, fullSize);
  const options = { chunkSize: fullSize + 64, maxOutputLength: fullSize };
  return fullSize < THREADED_FROM_BYTES ? inflateSync(stored, options) : inflateOnThread(stored, options);
}

function accumulateRows(values: Cells, rowLength: number, stride: number): void {
  for (let start = 0; start < values.length; start += rowLength) {
    for (let at = start + stride; at < start + rowLength; at++) values[at] += values[at - stride];
  }
}

/** The differences are those of the values' bits as integers, also for floats. */
function undoHorizontal(bytes: Uint8Array, size: number, rowLength: number, stride: number): void {
  if (size < 8) {
    accumulateRows(cellsOf(size === 1 ? 'uint8' : size === 2 ? 'uint16' : 'int32', bytes), rowLength, stride);
    return;
  }
  const values = new BigUint64Array(bytes.buffer, bytes.byteOffset, bytes.length / 8);
  for (let at = 0; at < values.length; at++) if (at % rowLength >= stride) values[at] += values[at - stride];
}

/** Each row holds the highest bytes of all its values, then the next highest, and so on, all as differences. */
function undoFloatingPoint(bytes: Uint8Array, size: number, rowLength: number, stride: number): Uint8Array {
  accumulateRows(bytes, rowLength * size, stride);
  const joined = new Uint8Array(bytes.length);
  for (let start = 0; start < bytes.length; start += rowLength * size) {
    for (let plane = 0; plane < size; plane++) {
      const [from, to] = [start + plane * rowLength, start + size - 1 - plane];
      for (let at = 0; at < rowLength; at++) joined[to + at * size] = bytes[from + at];
    }
  }
  return joined;
}

function swapBytes(bytes: Uint8Array, size: number): void {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (size === 2) buffer.swap16();
  else if (size === 4) buffer.swap32();
  else if (size === 8) buffer.swap64();
}

/** The first band of the first `rows` rows of a block whose full height is `fullRows`. May overwrite `stored`. */
export async function decodeBlock(
  stored: Uint8Array,
  { cellType, compression, predictor, littleEndian, interleaved }: Encoding,
  { columns, rows, fullRows }: { columns: number; rows: number; fullRows: number },
): Promise<Cells> {
  const size = bytesPerCell(cellType);
  const rowLength = columns * interleaved;
  let bytes = await decompress(compression, stored, fullRows * rowLength * size);
  if (bytes.length < rows * rowLength * size) throw new Error('a block holds too few cells');
  bytes = bytes.subarray(0, rows * rowLength * size);
  if (bytes.byteOffset % size !== 0) bytes = new Uint8Array(bytes);
  if (predictor === PREDICTOR.floatingPoint) bytes = undoFloatingPoint(bytes, size, rowLength, interleaved);
  else if (!littleEndian) swapBytes(bytes, size);
  if (predictor === PREDICTOR.horizontal) undoHorizontal(bytes, size, rowLength, interleaved);
  const allBands = cellsOf(cellType, bytes);
  if (interleaved === 1) return allBands;
  const firstBand = newCells(cellType, columns * rows);
  for (let cell = 0; cell < firstBand.length; cell++) firstBand[cell] = allBands[cell * interleaved];
  return firstBand;
}
