// Time series files (.ts).
import { UserError } from '../shared/diagnostics.js';
import type { SourceFile } from '../shared/text.js';
import { type Line, LineReader } from './lines.js';

export interface TimeSeries {
  name: string;
  relative: boolean;
  /** `timeMs` counts from 1970, or from the run's start in a relative series. */
  points: { timeMs: number; value: number }[];
}

/** Years and months have no fixed length; their mean is enough to put points in order. */
const OFFSET_UNITS = { years: 365.25 * 1_440, months: 30.4375 * 1_440, days: 1_440, hours: 60, minutes: 1 };

function offsetMs(line: Line): number {
  return Object.entries(OFFSET_UNITS).reduce(
    (sum, [unit, minutes], index) => sum + line.nonNegative(index, `the ${unit}`) * minutes * 60_000,
    0,
  );
}

function parseSeries(reader: LineReader): TimeSeries {
  reader.expect('GSSHA_TS');
  const name = reader
    .take("the series' name")
    .words.map(({ text }) => text)
    .join(' ');
  const type = reader.take('ABSOLUTE or RELATIVE');
  if (type.keyword !== 'ABSOLUTE' && type.keyword !== 'RELATIVE') {
    throw new UserError('unexpected-line', 'expected ABSOLUTE or RELATIVE', type.span(0));
  }
  const series: TimeSeries = { name, relative: type.keyword === 'RELATIVE', points: [] };
  for (let line = reader.take('END_TS'); line.keyword !== 'END_TS'; line = reader.take('END_TS')) {
    const timeMs = series.relative ? offsetMs(line) : line.dateMs(0) + line.clockMs(3);
    if (timeMs < (series.points.at(-1)?.timeMs ?? -Infinity)) {
      throw new UserError('time-order', 'this point is earlier than the one before it', line.span());
    }
    series.points.push({ timeMs, value: line.real(5, 'the value') });
  }
  return series;
}

export function parseTimeSeries(file: SourceFile): TimeSeries[] {
  const reader = new LineReader(file);
  const all = [parseSeries(reader)];
  while (reader.peek()) all.push(parseSeries(reader));
  return all;
}
