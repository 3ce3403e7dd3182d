// Numbers and lines as GSSHA's Windows build prints them.

/** C's %e with a three-digit exponent: 5.108458e-002. */
export function exponent(value: number, decimals = 6): string {
  return value.toExponential(decimals).replace(/(?<=e[+-])\d+/, (digits) => digits.padStart(3, '0'));
}

export const capitalExponent = (value: number, decimals = 6): string => exponent(value, decimals).toUpperCase();

/** A failed run has no cost; most readers of such files take NaN for a number. */
export function fixed(value: number | null | undefined, decimals: number, width = 0): string {
  const known = typeof value === 'number' && Math.abs(value) < Number.MAX_VALUE;
  return (known ? value.toFixed(decimals) : 'NaN').padStart(width);
}

export const crlf = (lines: string[]): string => lines.map((line) => `${line}\r\n`).join('');
