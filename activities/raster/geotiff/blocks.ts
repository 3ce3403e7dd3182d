import { bytesOf, bytesPerCell, type Cells, copyWindow, newCells } from '../cells.js';
import { readBytes } from '../file-bytes.js';
import { overlap, type Window } from '../grid.js';
import { COMPRESSION, decodeBlock } from './decode.js';
import type { Header } from './header.js';

/** A compressed block can only be decoded whole. */
const LARGEST_BLOCK_BYTES = 2 ** 30;

/** Reads windows from the strips or tiles of a GeoTIFF, and keeps one row of them decoded. */
export class BlockReader {
  private readonly decoded = new Map<number, Cells>();
  private readonly blocksAcross: number;
  /** Uncompressed strips, of which any row can be read by itself. */
  private readonly byRow: boolean;

  /** `absent` is the value of the blocks that a sparse file leaves out. */
  constructor(
    private readonly descriptor: number,
    private readonly header: Header,
    private readonly absent: number,
  ) {
    const { blocks, encoding, columns, rows, common } = header;
    this.blocksAcross = Math.ceil(columns / blocks.columns);
    this.byRow = common && !blocks.tiled && encoding.compression === COMPRESSION.none;
    const count = this.blocksAcross * Math.ceil(rows / blocks.rows);
    if (Math.min(blocks.offsets.length, blocks.byteCounts.length) < count) throw new Error('it lists too few blocks');
    if (this.rowBytes * (this.byRow ? 1 : blocks.rows) > LARGEST_BLOCK_BYTES) {
      throw new Error('its blocks are over 1 GiB each; rewrite it with gdal_translate -co TILED=YES');
    }
    const fileSize = header.image.source.fileSize ?? Infinity;
    if (blocks.offsets.some((offset, index) => offset + blocks.byteCounts[index] > fileSize)) {
      throw new Error('the file is cut short');
    }
  }

  private get rowBytes(): number {
    const { blocks, encoding } = this.header;
    return blocks.columns * encoding.interleaved * bytesPerCell(encoding.cellType);
  }

  async read(window: Window, into: Cells): Promise<void> {
    const { columns, rows, byteCounts } = this.header.blocks;
    for (let down = Math.floor(window.row / rows); down * rows < window.row + window.rows; down++) {
      const last = Math.floor((window.column + window.columns - 1) / columns);
      for (let across = Math.floor(window.column / columns); across <= last; across++) {
        const index = down * this.blocksAcross + across;
        const block = { column: across * columns, row: down * rows, columns, rows };
        block.rows = Math.min(rows, this.header.rows - block.row);
        const part = overlap(block, window)!;
        if (byteCounts[index] === 0) this.fillAbsent(part, into, window);
        else if (this.byRow) await this.readRows(index, block, part, into, window);
        else copyWindow(this.decoded.get(index) ?? (await this.decode(index, block)), block, into, window, part);
      }
    }
  }

  private fillAbsent(part: Window, into: Cells, window: Window): void {
    for (let row = part.row - window.row; row < part.row - window.row + part.rows; row++) {
      const start = row * window.columns + part.column - window.column;
      into.fill(this.absent, start, start + part.columns);
    }
  }

  private async readRows(index: number, strip: Window, part: Window, into: Cells, window: Window): Promise<void> {
    const { encoding, blocks } = this.header;
    const position = blocks.offsets[index] + (part.row - strip.row) * this.rowBytes;
    if (encoding.littleEndian && encoding.interleaved === 1) {
      // Whole rows follow each other in the file, so one read serves them all.
      const rowsAtOnce = window.columns === strip.columns ? part.rows : 1;
      for (let row = 0; row < part.rows; row += rowsAtOnce) {
        const start = (part.row - window.row + row) * window.columns;
        const from = position + row * this.rowBytes + part.column * into.BYTES_PER_ELEMENT;
        readBytes(this.descriptor, from, bytesOf(into.subarray(start, start + rowsAtOnce * part.columns)));
      }
      return;
    }
    const stored = new Uint8Array(this.rowBytes);
    for (let row = 0; row < part.rows; row++) {
      const line = { ...strip, row: part.row + row, rows: 1 };
      readBytes(this.descriptor, position + row * this.rowBytes, stored);
      copyWindow(
        await decodeBlock(stored, encoding, { ...line, fullRows: 1 }),
        line,
        into,
        window,
        overlap(line, part)!,
      );
    }
  }

  private async decode(index: number, block: Window): Promise<Cells> {
    const { common, encoding, blocks } = this.header;
    const stored = (): Uint8Array =>
      readBytes(this.descriptor, blocks.offsets[index], new Uint8Array(blocks.byteCounts[index]));
    const cells = common
      ? await decodeBlock(stored(), encoding, { columns: block.columns, rows: block.rows, fullRows: blocks.rows })
      : await this.decodeUncommon(block);
    if (this.decoded.size > this.blocksAcross) this.decoded.delete(this.decoded.keys().next().value!);
    this.decoded.set(index, cells);
    return cells;
  }

  /** PackBits, ZSTD, LERC, JPEG and odd bit depths, which geotiff.js reads well but slowly. */
  private async decodeUncommon({ column, row, columns, rows }: Window): Promise<Cells> {
    const window = [column, row, column + columns, row + rows];
    const cells = newCells(this.header.encoding.cellType, columns * rows);
    cells.set(await this.header.image.readRasters({ window, samples: [0], interleave: true }));
    return cells;
  }
}
