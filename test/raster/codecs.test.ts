import { inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bytesOf, type CellType, newCells } from '../../activities/raster/cells.js';
import { deflateRuns } from '../../activities/raster/geotiff/deflate-runs.js';
import { decodeLzw, encodeLzw } from '../../activities/raster/geotiff/lzw.js';
import { cellCountOf, spreadRuns } from '../../activities/raster/run-lengths.js';
import { Random } from '../../numerics/random.js';

test('LZW gives back data of any length and variety', () => {
  const roundTrip = (length: number, symbols: number) => {
    const random = Random.seeded(length);
    const data = Uint8Array.from({ length }, () => random.below(symbols));
    expect(Buffer.compare(decodeLzw(encodeLzw(data), length), data)).toBe(0);
  };
  // Noise gives a code for nearly every byte, so these lengths end where the codes widen.
  for (const middle of [255, 770, 1815])
    for (let length = middle - 10; length < middle + 10; length++) roundTrip(length, 256);
  fc.assert(fc.property(fc.nat(40_000), fc.constantFrom(1, 2, 5, 256), roundTrip), { seed: 1, numRuns: 60 });
});

test('zlib inflates what is deflated from runs, and accepts its checksum', () => {
  const strip = fc.record({
    type: fc.constantFrom<CellType>('uint8', 'int16', 'float32'),
    columns: fc.constantFrom(1, 2, 65, 259, 8192, 8193, 129_600),
    repeats: fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 1, maxLength: 3 }),
    longestRun: fc.constantFrom(1, 3, 70, 300, 200_000),
    variety: fc.constantFrom(1, 4, 60_000),
  });
  fc.assert(
    fc.property(strip, ({ type, columns, repeats, longestRun, variety }) => {
      const random = Random.seeded(columns, longestRun);
      const lengths: number[] = [];
      const rows = repeats.map((count) => {
        for (let left = columns; left > 0; left -= lengths.at(-1)!)
          lengths.push(Math.min(left, 1 + random.below(longestRun)));
        return { repeats: count, endRun: lengths.length };
      });
      const runs = { columns, rows, lengths: Int32Array.from(lengths) };
      const values = newCells(type, lengths.length).map(() => random.below(variety) * 1.7 - 1);
      const cells = newCells(type, cellCountOf(runs));
      spreadRuns(values, runs, cells);
      expect(cells.at(-1)).toBe(values.at(-1));
      expect(Buffer.compare(inflateSync(deflateRuns(values, runs)), bytesOf(cells))).toBe(0);
    }),
    { seed: 1, numRuns: 150 },
  );
});
