// Manning's formula needs a cube root for every wet cell in every sweep, and Math.cbrt would be most of the run time.

/**
 * `value` to the power -1/3, for a positive value. `roots[index]` keeps the last answer. Depths change little between
 * calls, so a short series corrects it, to within 1e-9.
 */
export function inverseCubeRoot(value: number, roots: Float64Array, index: number): number {
  const last = roots[index];
  const gap = 1 - value * last * last * last;
  const root =
    Math.abs(gap) < 0.02
      ? last * (1 + gap * (1 / 3 + gap * (2 / 9 + gap * (14 / 81 + gap * (35 / 243)))))
      : 1 / Math.cbrt(value);
  roots[index] = root;
  return root;
}
