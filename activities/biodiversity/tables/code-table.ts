import type { Cells } from '../../raster/cells.js';

/** A value for every code. A raster's nodata is a code like any other. */
export class CodeTable {
  /** Land use is nearly always a byte, for which an array is quicker than a map. */
  private readonly byByte: Float32Array;

  constructor(
    private readonly values: ReadonlyMap<number, number>,
    /** For the codes that are not listed. */
    private readonly fallback: number,
  ) {
    this.byByte = Float32Array.from({ length: 256 }, (_, code) => this.valueOf(code));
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
    const { byByte } = this;
    if (codes instanceof Uint8Array) for (let at = 0; at < codes.length; at++) into[at] = byByte[codes[at]];
    else for (let at = 0; at < codes.length; at++) into[at] = this.valueOf(codes[at]);
    return into;
  }
}
