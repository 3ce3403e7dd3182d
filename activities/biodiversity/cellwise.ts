// The arithmetic that several calculations share. NaN is nodata, so it spreads by itself.
import type { Cells } from '../raster/cells.js';

export const logistic = (z: number): number => 1 / (1 + Math.exp(-z));

export const clampToUnit = (value: number): number => Math.min(1, Math.max(0, value));

export function applyFormula(
  values: Float32Array,
  formula: (value: number) => number,
  into: Float32Array,
): Float32Array {
  for (let at = 0; at < values.length; at++) into[at] = formula(values[at]);
  return into;
}

/** MSA as a logistic function of the logarithm of a pressure, which `unit` converts first. A negative pressure has none. */
export function logResponse(
  [intercept, slope]: number[],
  { atZero, unit = 1 }: { atZero: number; unit?: number },
): (pressure: number) => number {
  return (pressure) => (pressure === 0 ? atZero : logistic(intercept + slope * Math.log10(pressure * unit)));
}

export function meanOfTwo(a: Float32Array, b: Float32Array, into: Float32Array): Float32Array {
  for (let at = 0; at < into.length; at++) into[at] = (a[at] + b[at]) * 0.5;
  return into;
}

/** Scales the loss of MSA: a weight of 0 leaves 1, and a weight of 1 leaves the MSA as it is. */
export function weigh(msa: Float32Array, weight: number, into: Float32Array): Float32Array {
  const floor = 1 - weight;
  for (let at = 0; at < into.length; at++) into[at] = msa[at] * weight + floor;
  return into;
}

export function blankWhere(values: Cells, mask: Uint8Array, nodata = NaN): void {
  for (let at = 0; at < values.length; at++) if (mask[at] !== 0) values[at] = nodata;
}

/** Blanks an MSA on excluded cells, and the input it came from on those of them that had an MSA. */
export function exclude(msa: Float32Array, excluded: Uint8Array, input: Cells, inputNodata: number): void {
  for (let at = 0; at < msa.length; at++) {
    if (excluded[at] === 0 || Number.isNaN(msa[at])) continue;
    msa[at] = NaN;
    input[at] = inputNodata;
  }
}

/** 1 where a cell is neither 0 nor nodata. */
export function presence(values: Float32Array, into: Uint8Array): Uint8Array {
  for (let at = 0; at < into.length; at++) into[at] = Math.abs(values[at]) > 0 ? 1 : 0;
  return into;
}
