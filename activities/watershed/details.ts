// The rain series and the flood map that a report shows.
import { appliedIntervals } from '../../specs/gssha/rain.js';
import type { Watershed } from '../../specs/gssha/watershed.js';
import type { RunDetails } from './forward-run.js';
import { sumOf } from './solver/arithmetic.js';
import { spreadRain } from './solver/rainfall.js';

export function meanRain({ domain, storm }: Watershed): RunDetails['rain'] {
  if (storm.type === 'uniform') {
    return [
      { minutes: 0, rateMmPerHour: storm.rateMmPerHour },
      { minutes: storm.durationMinutes, rateMmPerHour: 0 },
    ];
  }
  const rates = new Float64Array(domain.cells.length);
  const minutesAt = (timeMs: number): number => (timeMs - storm.startMs) / 60_000;
  return storm.events.flatMap((event) => {
    const intervals = appliedIntervals(event);
    const wet = intervals.map(({ startMs, ratesMmPerHour }) => {
      spreadRain(domain, event, storm.interpolation === 'thiessen', ratesMmPerHour, rates);
      return { minutes: minutesAt(startMs), rateMmPerHour: sumOf(rates) / rates.length };
    });
    return [...wet, { minutes: minutesAt(intervals.at(-1)?.endMs ?? event.records[0].timeMs), rateMmPerHour: 0 }];
  });
}

/** `depthAt` gets an active cell and its index in the grid. */
export function floodMap(
  { domain: { header, cells, cellAt }, network }: Watershed,
  depthAt: (cell: number, index: number) => number,
): RunDetails['flood'] {
  const depthsM = Float64Array.from(cellAt, (cell, index) => (cell < 0 ? NaN : depthAt(cell, index)));
  const streamCells = [...new Set(network?.banks.map(({ cell }) => cells[cell]))];
  return { rows: header.rows, columns: header.cols, depthsM, streamCells };
}
