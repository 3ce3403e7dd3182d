// Numbers as GSSHA's C runtime prints them.

/** GSSHA's outputs end their lines as Windows does. */
export const LINE_END = '\r\n';

/** C's `%<width>.<decimals>f`. */
export function fixed(value: number, width: number, decimals: number): string {
  return value.toFixed(decimals).padStart(width);
}

/** C's `%e` with a three-digit exponent: `5.108458e-002`. */
export function exponent(value: number, decimals = 6): string {
  return value.toExponential(decimals).replace(/(?<=e[+-])\d+$/, (digits) => digits.padStart(3, '0'));
}

export function linesOf(lines: string[]): string {
  return lines.map((line) => line + LINE_END).join('');
}

const JULIAN_DATE_OF_1970 = 2_440_587.5;

export function julianDate(timeMs: number): number {
  return JULIAN_DATE_OF_1970 + timeMs / 86_400_000;
}

/** Cubic feet in a cubic metre. GSSHA uses one factor in hydrographs, and a rounder one in the OPTIMIZE file and costs. */
export const CUBIC_FEET = { hydrograph: 35.3147, optimize: 35.32 } as const;
