// GLOBIO breaks ties in suitability with noise that is too small to reorder distinct values.
import { mersenne } from 'pure-rand/generator/mersenne';
import { forEachSetBit } from '../bits.js';
import { bitsOf, bitsOfRank, rankOfBits } from './float-ranks.js';

const SEED = 12_345;
const SHARE_OF_GAP = 0.9;
const NEGLIGIBLE_GAP = 1e-10;

const PAGE_BITS = 16;
const PAGE_VALUES = 1 << PAGE_BITS;

/** A set of single-precision values: one bit for each, in pages that are made when first needed. */
export class DistinctValues {
  private readonly pages = Array.from<Int32Array | undefined>({ length: 2 ** (32 - PAGE_BITS) });

  add(values: Float32Array, nodata: number): void {
    const bits = bitsOf(values);
    for (let at = 0; at < values.length; at++) {
      if (values[at] === nodata || Number.isNaN(values[at])) continue;
      const rank = rankOfBits(bits[at]);
      const page = (this.pages[rank >>> PAGE_BITS] ??= new Int32Array(PAGE_VALUES / 32));
      page[(rank & (PAGE_VALUES - 1)) >> 5] |= 1 << (rank & 31);
    }
  }

  /** 1 when there are no more than two values. */
  smallestGap(): number {
    let [count, previous, smallest] = [0, -Infinity, Infinity];
    this.forEachAscending((value) => {
      const gap = Math.fround(value - previous);
      if (gap > NEGLIGIBLE_GAP && gap < smallest) smallest = gap;
      previous = value;
      count++;
    });
    return count > 2 && Number.isFinite(smallest) ? smallest : 1;
  }

  private forEachAscending(visit: (value: number) => void): void {
    const value = new Float32Array(1);
    const bits = bitsOf(value);
    this.pages.forEach((page, index) => {
      if (!page) return;
      forEachSetBit(page, (bit) => {
        bits[0] = bitsOfRank(index * PAGE_VALUES + bit);
        visit(value[0]);
      });
    });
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
