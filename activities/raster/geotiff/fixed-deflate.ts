// Writes a zlib stream (RFC 1950) of one DEFLATE block with the fixed codes (RFC 1951, section 3.2.6).
export const WINDOW_BYTES = 2 ** 15;
export const SHORTEST_COPY = 3;
const LONGEST_COPY = 258;
const END_OF_BLOCK = 256;

/** Codes are packed from their highest bit, and everything else from the lowest. */
function reversed(code: number, width: number): number {
  let result = 0;
  for (let bit = 0; bit < width; bit++) result |= ((code >> bit) & 1) << (width - 1 - bit);
  return result;
}

/** A code to write: its bits, above five that say how many there are. */
const packed = (bits: number, width: number): number => (bits << 5) | width;

function symbolCode(symbol: number): number {
  const [code, width] =
    symbol < 144
      ? [symbol + 48, 8]
      : symbol < 256
        ? [symbol + 256, 9]
        : symbol < 280
          ? [symbol - 256, 7]
          : [symbol - 88, 8];
  return packed(reversed(code, width), width);
}

/** The code of a length or distance above the least, given that 2^`groupBits` symbols share each width of extra bits. */
function rangeCode(excess: number, groupBits: number, codeOf: (symbol: number) => number): number {
  const extraBits = Math.max(0, 31 - Math.clz32(excess) - groupBits);
  const code = codeOf((extraBits << groupBits) + (excess >> extraBits));
  const width = code & 31;
  return packed((code >> 5) | ((excess & ((1 << extraBits) - 1)) << width), width + extraBits);
}

const LITERALS = Int32Array.from({ length: 256 }, (_, byte) => symbolCode(byte));
const LENGTHS = Int32Array.from({ length: LONGEST_COPY - SHORTEST_COPY + 1 }, (_, excess) =>
  excess === LONGEST_COPY - SHORTEST_COPY
    ? symbolCode(285)
    : rangeCode(excess, 2, (symbol) => symbolCode(257 + symbol)),
);
const DISTANCE_SYMBOLS = Array.from({ length: 30 }, (_, symbol) => packed(reversed(symbol, 5), 5));
const DISTANCES = new Int32Array(WINDOW_BYTES).map((_, excess) =>
  rangeCode(excess, 1, (symbol) => DISTANCE_SYMBOLS[symbol]),
);

export class FixedDeflateWriter {
  private written = 0;
  private held = 0;
  private heldBits = 0;

  /** No byte of the data takes more than 11 bits of `output`. */
  constructor(private readonly output: Uint8Array) {
    const [ZLIB_HEADER, LAST_BLOCK_WITH_FIXED_CODES] = [packed(0x0178, 16), packed(0b011, 3)];
    this.put(ZLIB_HEADER);
    this.put(LAST_BLOCK_WITH_FIXED_CODES);
  }

  literal(byte: number): void {
    this.put(LITERALS[byte]);
  }

  /** Repeats at least `SHORTEST_COPY` bytes from at most `WINDOW_BYTES` back. They may overlap the new ones. */
  copy(length: number, distance: number): void {
    for (let left = length; left > 0;) {
      const piece = left <= LONGEST_COPY ? left : Math.min(LONGEST_COPY, left - SHORTEST_COPY);
      this.put(LENGTHS[piece - SHORTEST_COPY]);
      this.put(DISTANCES[distance - 1]);
      left -= piece;
    }
  }

  /** Returns a copy of the stream. */
  finish(adler32: number): Uint8Array {
    this.put(symbolCode(END_OF_BLOCK));
    this.put(packed(0, (8 - this.heldBits) % 8));
    for (const shift of [24, 16, 8, 0]) this.put(packed((adler32 >>> shift) & 0xff, 8));
    return this.output.slice(0, this.written);
  }

  private put(code: number): void {
    this.held |= (code >> 5) << this.heldBits;
    for (this.heldBits += code & 31; this.heldBits >= 8; this.heldBits -= 8) {
      this.output[this.written++] = this.held;
      this.held >>= 8;
    }
  }
}
