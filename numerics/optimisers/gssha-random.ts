// GSSHA's own generator, so that `--sequential` tries the points that GSSHA would:
// Park and Miller's minimal standard behind a Bays-Durham shuffle, and Marsaglia's polar method.

const MODULUS = 2 ** 31 - 1;
const MULTIPLIER = 16_807;
const TABLE_SIZE = 32;
const DISCARDED = 8;

export interface GsshaRandomState {
  seed: number;
  last: number;
  table: number[];
  spareNormal?: number;
}

const advance = (seed: number): number => (seed * MULTIPLIER) % MODULUS;

export class GsshaRandom {
  private constructor(private readonly own: GsshaRandomState) {}

  static seeded(firstSeed: number): GsshaRandom {
    // Zero would repeat for ever.
    let seed = Math.abs(firstSeed) % MODULUS || 1;
    const drawn = Array.from({ length: DISCARDED + TABLE_SIZE }, () => (seed = advance(seed)));
    return new GsshaRandom({ seed, last: seed, table: drawn.slice(DISCARDED).reverse() });
  }

  static restored(state: GsshaRandomState): GsshaRandom {
    return new GsshaRandom({ ...state, table: [...state.table] });
  }

  get state(): GsshaRandomState {
    return { ...this.own, table: [...this.own.table] };
  }

  uniform(): number {
    const { own } = this;
    const slot = Math.floor((own.last / 2 ** 31) * TABLE_SIZE);
    own.seed = advance(own.seed);
    own.last = own.table[slot];
    own.table[slot] = own.seed;
    return own.last / MODULUS;
  }

  normal(): number {
    const { spareNormal } = this.own;
    delete this.own.spareNormal;
    if (spareNormal !== undefined) return spareNormal;
    for (;;) {
      const [a, b] = [2 * this.uniform() - 1, 2 * this.uniform() - 1];
      const square = a * a + b * b;
      if (square === 0 || square >= 1) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      this.own.spareNormal = a * scale;
      return b * scale;
    }
  }
}
