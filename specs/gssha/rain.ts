// Gauge and radar rain (.gag).
import { UserError } from '../shared/diagnostics.js';
import type { SourceFile } from '../shared/text.js';
import { type Line, LineReader } from './lines.js';

const KINDS = ['GAGES', 'RADAR', 'ACCUM', 'RATES'];
/** After the kind, the date and the time. */
export const FIRST_RAIN_WORD = 6;

export interface RainRecord {
  line: Line;
  timeMs: number;
  /** One for each gauge. */
  values: number[];
}

export interface RainEvent {
  line: Line;
  kind: string;
  gauges: { x: number; y: number }[];
  records: RainRecord[];
}

export interface RainInterval {
  startMs: number;
  endMs: number;
  ratesMmPerHour: number[];
}

function parseRecord(line: Line, event: RainEvent): RainRecord {
  if (line.keyword !== event.kind) {
    const message = `this event's records are ${event.kind}, so ${line.keyword} cannot follow`;
    throw new UserError('mixed-rain', message, line.span(0));
  }
  const timeMs = line.dateMs(1) + line.clockMs(4);
  if (timeMs <= (event.records.at(-1)?.timeMs ?? -Infinity)) {
    throw new UserError('time-order', 'this record is not later than the one before it', line.span());
  }
  const values = event.gauges.map((_gauge, index) =>
    line.real(FIRST_RAIN_WORD + index, `the rain at gauge ${index + 1}`),
  );
  const extra = line.words.at(FIRST_RAIN_WORD + values.length);
  if (extra && !extra.text.startsWith('#')) {
    const message = `this record has more values than the event has gauges (${values.length})`;
    throw new UserError('wrong-count', message, line.span(FIRST_RAIN_WORD + values.length));
  }
  return { line, timeMs, values };
}

function parseEvent(reader: LineReader): RainEvent {
  const event: RainEvent = { line: reader.expect('EVENT'), kind: '', gauges: [], records: [] };
  // WMS writes the two counts in either order.
  const earlyPeriods = reader.accept('NRPDS');
  const gaugeCount = reader.expect('NRGAG');
  const periodCount = earlyPeriods ?? reader.expect('NRPDS');
  for (let line = reader.accept('COORD'); line; line = reader.accept('COORD')) {
    event.gauges.push({ x: line.real(1, "the gauge's easting"), y: line.real(2, "the gauge's northing") });
  }
  checkCount(gaugeCount, event.gauges.length, 'COORD lines');
  for (let line = reader.peek(); line && line.keyword !== 'EVENT'; line = reader.peek()) {
    reader.take('a record');
    if (!KINDS.includes(line.keyword)) {
      throw new UserError('unexpected-line', `expected ${KINDS.join(', ')} or EVENT`, line.span(0));
    }
    event.kind ||= line.keyword;
    event.records.push(parseRecord(line, event));
  }
  checkCount(periodCount, event.records.length, 'records');
  return event;
}

function checkCount(line: Line, found: number, what: string): void {
  const stated = line.count(1, line.keyword, 1);
  if (stated === found) return;
  throw new UserError('wrong-count', `${line.keyword} is ${stated}, but the event has ${found} ${what}`, line.span(1));
}

export function parseRain(file: SourceFile): RainEvent[] {
  const reader = new LineReader(file);
  const events = [parseEvent(reader)];
  while (reader.peek()) events.push(parseEvent(reader));
  return events;
}

/** Every interval between two records, with the rates that the event's kind gives it. */
export function statedIntervals({ kind, records }: RainEvent): RainInterval[] {
  return records.slice(1).map((end, index) => {
    const start = records[index];
    const hours = (end.timeMs - start.timeMs) / 3_600_000;
    const ratesMmPerHour = end.values.map((value, gauge) => {
      if (kind === 'RATES') return start.values[gauge];
      if (kind === 'RADAR') return value;
      return (kind === 'ACCUM' ? value - start.values[gauge] : value) / hours;
    });
    return { startMs: start.timeMs, endMs: end.timeMs, ratesMmPerHour };
  });
}

/** The intervals that GSSHA 7.13 applies: it loses the last one, except of RATES. */
export function appliedIntervals(event: RainEvent): RainInterval[] {
  return statedIntervals(event).slice(0, event.kind === 'RATES' ? undefined : -1);
}
