// DEFLATE straight from runs of equal cells. zlib would spend its time, byte by byte, on finding what is known here.
import { bytesOf, type Cells } from '../cells.js';
import { cellCountOf, type RunLengths } from '../run-lengths.js';
import { FixedDeflateWriter, SHORTEST_COPY, WINDOW_BYTES } from './fixed-deflate.js';

/** With shorter runs than this on average, zlib's files are much smaller. */
const SHORTEST_MEAN_RUN = 4;
const ADLER_BASE = 65_521;
const SLOT_BITS = 10;

/** Where a value was last seen, by a hash of it. */
const seen = {
  values: new Int32Array(2 ** SLOT_BITS),
  positions: new Int32Array(2 ** SLOT_BITS),
  byteCounts: new Int32Array(2 ** SLOT_BITS),
};
let output = new Uint8Array(0);

export function suitsRunDeflate(values: Cells, runs: RunLengths): boolean {
  return values.BYTES_PER_ELEMENT <= 4 && values.length * SHORTEST_MEAN_RUN <= cellCountOf(runs);
}

class RunEncoder {
  private readonly writer = new FixedDeflateWriter(output);
  private position = 0;
  /** The two sums of Adler-32: of the whole stream, and of the last row that was written run by run. */
  private sum = 1;
  private sumOfSums = 0;
  private readonly rowSums = new Float64Array(2);

  constructor(
    private readonly bytes: Uint8Array,
    private readonly size: number,
    private readonly lengths: Int32Array,
  ) {
    seen.byteCounts.fill(0);
  }

  writeRow(firstRun: number, endRun: number): void {
    const { size, lengths } = this;
    const start = this.position;
    let sum = 0;
    let sumOfSums = 0;
    for (let run = firstRun; run < endRun;) {
      const value = this.valueOf(run);
      let cells = lengths[run++];
      while (run < endRun && this.valueOf(run) === value) cells += lengths[run++];
      this.writeRun(value, cells * size);
      // What one cell adds to the two sums, and from that what the run adds.
      let cellSum = 0;
      let cellSumOfSums = 0;
      for (let at = 0; at < size; at++) cellSumOfSums += cellSum += (value >> (8 * at)) & 0xff;
      sumOfSums += cells * (size * (sum + (cellSum * (cells - 1)) / 2) + cellSumOfSums);
      sum += cells * cellSum;
    }
    this.rowSums.set([sum, sumOfSums]);
    this.addRowSums(this.position - start);
  }

  repeatRow(rowBytes: number): void {
    this.writer.copy(rowBytes, rowBytes);
    this.position += rowBytes;
    this.addRowSums(rowBytes);
  }

  finish(): Uint8Array {
    return this.writer.finish(this.sumOfSums * 2 ** 16 + this.sum);
  }

  private valueOf(run: number): number {
    let value = 0;
    for (let at = 0; at < this.size; at++) value |= this.bytes[run * this.size + at] << (8 * at);
    return value;
  }

  /** Starts with an earlier run of the value if one is near, else with the value itself, and repeats that. */
  private writeRun(value: number, byteCount: number): void {
    const { writer, size, position } = this;
    const slot = Math.imul(value, 0x9e3779b1) >>> (32 - SLOT_BITS);
    const distance = position - seen.positions[slot];
    let done = seen.values[slot] === value && distance <= WINDOW_BYTES ? Math.min(byteCount, seen.byteCounts[slot]) : 0;
    if (size > 1 && done >= SHORTEST_COPY) writer.copy(done, distance);
    else for (done = 0; done < size; done++) writer.literal((value >> (8 * done)) & 0xff);
    if (byteCount - done >= SHORTEST_COPY) writer.copy(byteCount - done, size);
    else for (; done < byteCount; done++) writer.literal((value >> (8 * (done % size))) & 0xff);
    seen.values[slot] = value;
    seen.positions[slot] = position;
    seen.byteCounts[slot] = byteCount;
    this.position += byteCount;
  }

  private addRowSums(rowBytes: number): void {
    this.sumOfSums = (this.sumOfSums + rowBytes * this.sum + this.rowSums[1]) % ADLER_BASE;
    this.sum = (this.sum + this.rowSums[0]) % ADLER_BASE;
  }
}

/** A zlib stream of the cells. Takes cells of up to 4 bytes, in rows of up to 8 MB. */
export function deflateRuns(values: Cells, runs: RunLengths): Uint8Array {
  const size = values.BYTES_PER_ELEMENT;
  const rowBytes = runs.columns * size;
  const mostBytes = 2 * cellCountOf(runs) * size + 16;
  if (output.length < mostBytes) output = new Uint8Array(mostBytes);
  const encoder = new RunEncoder(bytesOf(values), size, runs.lengths);
  const canCopyRows = rowBytes >= SHORTEST_COPY && rowBytes <= WINDOW_BYTES;
  let firstRun = 0;
  for (const { repeats, endRun } of runs.rows) {
    for (let repeat = 0; repeat < repeats; repeat++) {
      if (repeat > 0 && canCopyRows) encoder.repeatRow(rowBytes);
      else encoder.writeRow(firstRun, endRun);
    }
    firstRun = endRun;
  }
  return encoder.finish();
}
