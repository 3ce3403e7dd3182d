// Quicker forms of arithmetic that the solver does for every wet cell in every step.

/** Math.min and Math.max are slower, because they attend to NaN and the sign of zero. */
export const lesser = (a: number, b: number): number => (a < b ? a : b);
export const greater = (a: number, b: number): number => (a > b ? a : b);

/** `greater(0, value)` with no branch. */
export const positivePart = (value: number): number => 0.5 * (value + Math.abs(value));

/** Several times quicker than `**`. */
export const power = (base: number, exponent: number): number => Math.exp(exponent * Math.log(base));

export function sumOf(values: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < values.length; index++) sum += values[index];
  return sum;
}

/**
 * `value` to the power -1/3, for Manning's formula. `roots[index]` keeps the last answer. Depths change little between
 * calls, so a short series corrects it, to within 1e-7.
 */
export function inverseCubeRoot(value: number, roots: Float64Array, index: number): number {
  const last = roots[index];
  const gap = 1 - value * last * last * last;
  const squared = gap * gap;
  const root =
    squared < 0.05 * 0.05
      ? last * (1 + gap * (1 / 3) + squared * (2 / 9 + gap * (14 / 81) + squared * (35 / 243)))
      : 1 / Math.cbrt(value);
  roots[index] = root;
  return root;
}
