// Bounds on the values in each short span of cells, so that most of a map can be judged a span at a time.
import compileWat from 'watr/compile';
import type { Cells } from './cells.js';

export const SPAN_CELLS = 64;

export const spansIn = (cells: number): number => Math.ceil(cells / SPAN_CELLS);

/** Few enough to stay in the processor's first cache. */
const CHUNK_CELLS = 2 ** 13;

/** Leaves the result of `operation` over a vector's four lanes in the first. */
const acrossLanes = (operation: string, vector: string): string => `
  (local.set ${vector} (${operation} (local.get ${vector})
    (i8x16.shuffle 8 9 10 11 12 13 14 15 0 1 2 3 4 5 6 7 (local.get ${vector}) (local.get ${vector}))))
  (local.set ${vector} (${operation} (local.get ${vector})
    (i8x16.shuffle 4 5 6 7 0 1 2 3 0 1 2 3 0 1 2 3 (local.get ${vector}) (local.get ${vector}))))`;

/**
 * In WebAssembly for its vector instructions, which make it ten times as fast. It reads float32 cells up to the byte
 * `$end`, and writes the bounds of each span from the byte `$to`.
 */
const KERNEL = `(module
  (memory (export "memory") 1)
  (func (export "bound") (param $end i32) (param $to i32)
    (local $at i32) (local $cells v128) (local $low v128) (local $high v128) (local $sum v128) (local $margin v128)
    (loop $span
      (local.set $low (local.tee $high (v128.load (local.get $at))))
      (local.set $sum (v128.const f32x4 0 0 0 0))
      (loop $vector
        (local.set $cells (v128.load (local.get $at)))
        (local.set $low (f32x4.pmin (local.get $low) (local.get $cells)))
        (local.set $high (f32x4.pmax (local.get $high) (local.get $cells)))
        (local.set $sum (f32x4.add (local.get $sum) (f32x4.abs (local.get $cells))))
        (local.set $at (i32.add (local.get $at) (i32.const 16)))
        (br_if $vector (i32.and (local.get $at) (i32.const ${4 * SPAN_CELLS - 1}))))
      ${acrossLanes('f32x4.pmin', '$low')}
      ${acrossLanes('f32x4.pmax', '$high')}
      ${acrossLanes('f32x4.add', '$sum')}
      ;; More than any cell lost by rounding to float32. It is not finite if some cell is not.
      (local.set $margin
        (f32x4.add (f32x4.mul (local.get $sum) (f32x4.splat (f32.const 0x1p-22))) (f32x4.splat (f32.const 0x1p-120))))
      (v128.store32_lane 0 (local.get $to) (f32x4.sub (local.get $low) (local.get $margin)))
      (v128.store32_lane offset=4 0 (local.get $to) (f32x4.add (local.get $high) (local.get $margin)))
      (local.set $to (i32.add (local.get $to) (i32.const 8)))
      (br_if $span (i32.lt_u (local.get $at) (local.get $end))))))`;

/** Node has this global, but its types come only with the browser's. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => {
    exports: { memory: { buffer: ArrayBuffer }; bound: (end: number, to: number) => void };
  };
};

const { memory, bound } = new WebAssembly.Instance(new WebAssembly.Module(compileWat(KERNEL) as Uint8Array)).exports;
const chunk = new Float32Array(memory.buffer, 0, CHUNK_CELLS);
const chunkBounds = new Float32Array(memory.buffer, chunk.byteLength, 2 * spansIn(CHUNK_CELLS));

/**
 * Sets a lower and an upper bound for each span in turn, nodata included. They are slightly wider than its values,
 * and are not finite where a value is not, or is too large for float32.
 */
export function boundSpans(cells: Cells, into: Float32Array): void {
  for (let start = 0; start < cells.length; start += CHUNK_CELLS) {
    const piece = cells.subarray(start, start + CHUNK_CELLS);
    const spans = spansIn(piece.length);
    chunk.set(piece);
    chunk.fill(piece[piece.length - 1], piece.length, spans * SPAN_CELLS);
    bound(4 * spans * SPAN_CELLS, chunkBounds.byteOffset);
    into.set(chunkBounds.subarray(0, 2 * spans), 2 * spansIn(start));
  }
}
