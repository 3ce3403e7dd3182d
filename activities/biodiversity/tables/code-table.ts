import type { Cells } from '../../raster/cells.js';

// Two copies of one loop, because the engine specialises a loop for the kind of array it meets.
function bytesToFloats(codes: Uint8Array, table: Float32Array, into: Float32Array): void {
  for (let at = 0; at < codes.length; at++) into[at] = table[codes[at]];
}

function bytesToBytes(codes: Uint8Array, table: Uint8Array, into: Uint8Array): void {
  for (let at = 0; at < codes.length; at++) into[at] = table[codes[at]];
}

/** A value for every code. A raster's nodata is a code like any other. */
export class CodeTable {
  private readonly floatsByByte: Float32Array;
  private readonly bytesByByte: Uint8Array;

  constructor(
    private readonly values: ReadonlyMap<number, number>,
    /** For the codes that are not listed. */
    private readonly fallback: number,
  ) {
    this.floatsByByte = Float32Array.from({ length: 256 }, (_, code) => this.valueOf(code));
    this.bytesByByte = Uint8Array.from(this.floatsByByte);
  }

  /** 1 for these codes and 0 for the rest. */
  static marking(codes: number[]): CodeTable {
    return new CodeTable(new Map(codes.map((code) => [code, 1])), 0);
  }

  valueOf(code: number): number {
    return this.values.get(code) ?? this.fallback;
  }

  map(change: (value: number) => number): CodeTable {
    return new CodeTable(
      new Map([...this.values].map(([code, value]) => [code, change(value)])),
      change(this.fallback),
    );
  }

  apply<Result extends Float32Array | Uint8Array>(codes: Cells, into: Result): Result {
    if (!(codes instanceof Uint8Array)) this.applyByRuns(codes, into);
    else if (into instanceof Float32Array) bytesToFloats(codes, this.floatsByByte, into);
    else bytesToBytes(codes, this.bytesByByte, into);
    return into;
  }

  private applyByRuns(codes: Cells, into: Cells): void {
    let last = NaN;
    let value = this.fallback;
    for (let at = 0; at < codes.length; at++) {
      if (codes[at] !== last) value = this.valueOf((last = codes[at]));
      into[at] = value;
    }
  }
}
