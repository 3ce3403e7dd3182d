// GLOBIO breaks ties in suitability with noise that is too small to reorder distinct values.
import { mersenne } from 'pure-rand/generator/mersenne';

const SEED = 12_345;
const SHARE_OF_GAP = 0.9;
const NEGLIGIBLE_GAP = 1e-10;
const SIGN = 2 ** 31;

/** A single-precision value's bits, changed so that they ascend with the value. */
export const rankOfBits = (bits: number): number => (bits >= SIGN ? ~bits : bits | SIGN) >>> 0;

const bitsOfRank = (rank: number): number => (rank >= SIGN ? rank - SIGN : ~rank >>> 0);

export const bitsOf = (values: Float32Array): Uint32Array =>
  new Uint32Array(values.buffer, values.byteOffset, values.length);

const PAGE_BITS = 16;

/** A set of single-precision values: one bit for each, in pages that are made when first needed. */
export class DistinctValues {
  private readonly pages = Array.from<Uint8Array | undefined>({ length: 2 ** (32 - PAGE_BITS) });

  add(values: Float32Array, nodata: number): void {
    const bits = bitsOf(values);
    for (let at = 0; at < values.length; at++) {
      if (values[at] === nodata || Number.isNaN(values[at])) continue;
      const rank = values[at] === 0 ? SIGN : rankOfBits(bits[at]);
      const page = (this.pages[rank >>> PAGE_BITS] ??= new Uint8Array(2 ** PAGE_BITS / 8));
      page[(rank & (2 ** PAGE_BITS - 1)) >> 3] |= 1 << (rank & 7);
    }
  }

  /** 1 when there are no more than two values. */
  smallestGap(): number {
    const value = new Float32Array(1);
    const bits = bitsOf(value);
    let [count, previous, smallest] = [0, -Infinity, Infinity];
    for (const [index, page] of this.pages.entries()) {
      for (let bit = 0; page && bit < 2 ** PAGE_BITS; bit++) {
        if ((page[bit >> 3] & (1 << (bit & 7))) === 0) continue;
        bits[0] = bitsOfRank(index * 2 ** PAGE_BITS + bit);
        const gap = Math.fround(value[0] - previous);
        if (gap > NEGLIGIBLE_GAP && gap < smallest) smallest = gap;
        previous = value[0];
        count++;
      }
    }
    return count > 2 && Number.isFinite(smallest) ? smallest : 1;
  }
}

/** The same stream of doubles as NumPy's MT19937 gives, so that the same cells win. Every class sees the same one. */
export class Noise {
  private readonly generator = mersenne(SEED);

  /** `gaps` has the smallest gap of each class. */
  constructor(private readonly gaps: number[]) {}

  /** Must see every band of the grid, in order. */
  addTo(suitabilities: Float32Array[], draws: Float64Array): void {
    for (let at = 0; at < draws.length; at++) {
      draws[at] = ((this.generator.next() >>> 5) * 2 ** 26 + (this.generator.next() >>> 6)) / 2 ** 53;
    }
    suitabilities.forEach((values, index) => {
      const size = SHARE_OF_GAP * this.gaps[index];
      for (let at = 0; at < values.length; at++) values[at] += size * draws[at];
    });
  }
}
