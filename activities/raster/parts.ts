// A part is a run of a raster's strips, compressed and ready to be joined with the others into a GeoTIFF.
// Its file holds the strips, their lengths, their number and a CRC-32 of all that, each number in 32 bits.
// A strip of an uncompressed raster that is shorter than its cells is packed.
import { closeSync, fstatSync, openSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { crc32, deflate } from 'node:zlib';
import { ensureFolder, isMissing, PRIVATE_PREFIX, randomToken, remove } from '../state/files.js';
import { bytesOf, bytesPerCell, type Cells, cellsOf, type CellType, newCells } from './cells.js';
import { appendBytes, chunksOf, readBytes } from './file-bytes.js';
import { deflateRuns, suitsRunDeflate } from './geotiff/deflate-runs.js';
import { encodeLzw } from './geotiff/lzw.js';
import { type Grid, rowBands, stripRows } from './grid.js';
import { packStrip, unpackStrip } from './packed-strips.js';
import { cellCountOf, type RunLengths, spreadRuns } from './run-lengths.js';

export interface RasterLayout {
  grid: Grid;
  crs: string;
  cellType: CellType;
  nodata?: number;
  compression: 'none' | 'lzw' | 'deflate';
  /** Packs `uint8` cells into fewer than 8 bits. */
  bits?: number;
}

const deflateOnThread = promisify(deflate);
const STRIPS_IN_FLIGHT = 3;

/** Each row starts on a new byte. */
function packBits(cells: Cells, columns: number, bits: number): Uint8Array {
  const rowBytes = Math.ceil((columns * bits) / 8);
  const packed = new Uint8Array((cells.length / columns) * rowBytes);
  for (let cell = 0; cell < cells.length; cell++) {
    const bit = (cell % columns) * bits;
    const at = Math.floor(cell / columns) * rowBytes + (bit >> 3);
    const pair = cells[cell] << (16 - bits - (bit & 7));
    packed[at] |= pair >> 8;
    if (pair & 0xff) packed[at + 1] = pair;
  }
  return packed;
}

async function encodeStrip(
  cells: Cells,
  { grid, compression, bits }: RasterLayout,
  likelyBytes = 0,
): Promise<Uint8Array> {
  const bytes = bits ? packBits(cells, grid.columns, bits) : bytesOf(cells);
  if (compression === 'none') return packStrip(bytes);
  if (compression === 'lzw') return encodeLzw(bytes);
  // One output buffer of about the right size saves both garbage and trips between the threads.
  return deflateOnThread(bytes, { level: 2, chunkSize: Math.ceil(likelyBytes * 1.25) + 2 ** 14 });
}

interface PendingStrip {
  encoded: Promise<Uint8Array> | Uint8Array;
  /** Its cells, which can be reused once it is encoded. */
  buffer?: Cells;
}

/** Writes whole rows from north to south. Every part but a raster's last must end on a strip edge: see `rowBands`. */
export class PartWriter implements Disposable {
  private readonly draft: string;
  private descriptor: number | undefined;
  private readonly lengths: number[] = [];
  private checksum = 0;
  /** Strips that are being compressed while the caller computes the next. */
  private readonly inFlight: PendingStrip[] = [];
  private readonly spares: Cells[] = [];
  private strip: Cells | undefined;
  private filled = 0;

  constructor(
    private readonly path: string,
    private readonly layout: RasterLayout,
  ) {
    this.draft = join(ensureFolder(dirname(path)), PRIVATE_PREFIX + randomToken());
    this.descriptor = openSync(this.draft, 'w');
  }

  /** The caller may reuse `cells` as soon as this returns. */
  async write(cells: Cells): Promise<void> {
    for (let taken = 0; taken < cells.length;) {
      this.strip ??= this.takeBuffer();
      const piece = cells.subarray(taken, taken + this.strip.length - this.filled);
      this.strip.set(piece, this.filled);
      this.filled += piece.length;
      taken += piece.length;
      if (this.filled === this.strip.length) await this.sendStrip(this.strip, this.filled);
    }
  }

  /** Writes one whole strip, given the value of each of its runs in the raster's own type. */
  async writeRuns(values: Cells, runs: RunLengths): Promise<void> {
    if (this.layout.compression === 'deflate' && suitsRunDeflate(values, runs)) {
      await this.enqueue({ encoded: deflateRuns(values, runs) });
      return;
    }
    const buffer = this.takeBuffer();
    spreadRuns(values, runs, buffer);
    await this.sendStrip(buffer, cellCountOf(runs));
  }

  /** Only now does the file appear. */
  async finish(): Promise<void> {
    if (this.strip) await this.sendStrip(this.strip, this.filled);
    while (this.inFlight.length > 0) await this.storeOldest();
    this.append(bytesOf(Uint32Array.from([...this.lengths, this.lengths.length])));
    this.append(bytesOf(Uint32Array.of(this.checksum)));
    this.close();
    renameSync(this.draft, this.path);
  }

  [Symbol.dispose](): void {
    this.close();
    remove(this.draft);
  }

  private takeBuffer(): Cells {
    const { grid, cellType } = this.layout;
    return this.spares.pop() ?? newCells(cellType, stripRows(grid) * grid.columns);
  }

  private async sendStrip(buffer: Cells, count: number): Promise<void> {
    [this.strip, this.filled] = [undefined, 0];
    await this.enqueue({ buffer, encoded: encodeStrip(buffer.subarray(0, count), this.layout, this.lengths.at(-1)) });
  }

  private async enqueue(strip: PendingStrip): Promise<void> {
    const most = this.layout.compression === 'deflate' ? STRIPS_IN_FLIGHT : 1;
    if (this.inFlight.push(strip) >= most) await this.storeOldest();
  }

  private async storeOldest(): Promise<void> {
    const { buffer, encoded } = this.inFlight.shift()!;
    const bytes = await encoded;
    this.append(bytes);
    this.lengths.push(bytes.length);
    if (buffer) this.spares.push(buffer);
  }

  private append(bytes: Uint8Array): void {
    appendBytes(this.descriptor!, bytes);
    this.checksum = crc32(bytes, this.checksum);
  }

  private close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

function withFile<Result>(path: string, use: (descriptor: number, size: number) => Result): Result {
  const descriptor = openSync(path, 'r');
  try {
    return use(descriptor, fstatSync(descriptor).size);
  } finally {
    closeSync(descriptor);
  }
}

function numbersAt(descriptor: number, position: number, count: number): number[] {
  return [...cellsOf('uint32', readBytes(descriptor, position, new Uint8Array(4 * count)))];
}

/** False for a part that is absent, cut short or altered. */
export function isIntactPart(path: string): boolean {
  try {
    return withFile(path, (descriptor, size) => {
      if (size < 8) return false;
      let checksum = 0;
      for (const chunk of chunksOf(descriptor, size - 4)) checksum = crc32(chunk, checksum);
      return checksum === numbersAt(descriptor, size - 4, 1)[0];
    });
  } catch (error) {
    if (isMissing(error)) return false;
    throw error;
  }
}

function storedLengths(path: string): number[] {
  return withFile(path, (descriptor, size) => {
    const [count] = numbersAt(descriptor, size - 8, 1);
    return numbersAt(descriptor, size - 8 - 4 * count, count);
  });
}

/** The bytes that each strip of a raster takes in its GeoTIFF. `parts` must be all of them, from north to south. */
export function stripLengths({ grid, cellType, bits, compression }: RasterLayout, parts: string[]): number[] {
  const [stored, strips] = [parts.flatMap(storedLengths), rowBands(grid)];
  if (stored.length !== strips.length) throw new Error(`the parts hold ${stored.length} strips of ${strips.length}`);
  const rowBytes = Math.ceil((grid.columns * (bits ?? 8 * bytesPerCell(cellType))) / 8);
  return compression === 'none' ? strips.map(({ rows }) => rows * rowBytes) : stored;
}

/** The strips of the parts, with the `lengths` that `stripLengths` gives. Each is overwritten by the next. */
export function* stripsOf(parts: string[], lengths: number[]): Generator<Uint8Array> {
  const longest = lengths.reduce((most, length) => Math.max(most, length));
  const [stored, unpacked] = [new Uint8Array(longest), new Uint8Array(longest)];
  let index = 0;
  for (const part of parts) {
    const descriptor = openSync(part, 'r');
    try {
      let position = 0;
      for (const length of storedLengths(part)) {
        const bytes = readBytes(descriptor, position, stored.subarray(0, length));
        const strip = length < lengths[index] ? unpacked.subarray(0, lengths[index]) : bytes;
        if (strip !== bytes) unpackStrip(bytes, strip);
        yield strip;
        position += length;
        index++;
      }
    } finally {
      closeSync(descriptor);
    }
  }
}
