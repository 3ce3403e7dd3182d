// A single-precision value's rank is its 32 bits, changed so that they ascend with the value.
const SIGN = 2 ** 31;

export const bitsOf = (values: Float32Array): Uint32Array =>
  new Uint32Array(values.buffer, values.byteOffset, values.length);

/** 0 and -0 have one rank. */
export const rankOfBits = (bits: number): number => (bits > SIGN ? ~bits : bits | SIGN) >>> 0;

export const bitsOfRank = (rank: number): number => (rank >= SIGN ? rank - SIGN : ~rank >>> 0);
