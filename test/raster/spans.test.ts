import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CELL_ARRAYS, type CellType, newCells } from '../../activities/raster/cells.js';
import { boundSpans, SPAN_CELLS, spansIn } from '../../activities/raster/span-bounds.js';
import { Random } from '../../numerics/random.js';

function boundsOf(cells: Parameters<typeof boundSpans>[0]) {
  const bounds = new Float32Array(2 * spansIn(cells.length));
  boundSpans(cells, bounds);
  return Array.from({ length: spansIn(cells.length) }, (_, span) => ({
    values: Array.from(cells.subarray(span * SPAN_CELLS, (span + 1) * SPAN_CELLS)),
    low: bounds[2 * span],
    high: bounds[2 * span + 1],
  }));
}

test('bounds hold every value of their span, and are close to them', () => {
  const shape = fc.record({
    type: fc.constantFrom(...(Object.keys(CELL_ARRAYS) as CellType[])),
    length: fc.constantFrom(1, 3, 63, 64, 65, 8_192, 8_193, 20_000),
    level: fc.constantFrom(0, -1, 1 / 3, 100, 2 ** 24 + 1, -(2 ** 31), 1e-42, 1e30),
    spread: fc.constantFrom(0, 1e-300, 1e-9, 1, 1e5),
  });
  fc.assert(
    fc.property(shape, ({ type, length, level, spread }) => {
      const random = Random.seeded(length);
      const cells = newCells(type, length).map(() => level + spread * (random.uniform() - 0.5));
      const loose = boundsOf(cells).filter(({ values, low, high }) => {
        const [least, most] = [Math.min(...values), Math.max(...values)];
        const slack = 2e-5 * Math.max(-least, most) + 1e-35;
        return !(low <= least && high >= most && least - low <= slack && high - most <= slack);
      });
      expect(loose).toEqual([]);
    }),
    { seed: 1, numRuns: 400 },
  );
});

test.each([NaN, Infinity, -Infinity, 1e300, -1e300])('%d spoils the bounds of its own span alone', (value) => {
  for (let at = SPAN_CELLS; at < 2 * SPAN_CELLS; at++) {
    const cells = new Float64Array(3 * SPAN_CELLS).fill(1).with(at, value);
    const bounds = boundsOf(cells);
    expect(bounds.map(({ low, high }) => Number.isFinite(low) || Number.isFinite(high))).toEqual([true, false, true]);
    expect(bounds[1].low > Math.min(1, value) || bounds[1].high < Math.max(1, value)).toBe(false);
  }
});
