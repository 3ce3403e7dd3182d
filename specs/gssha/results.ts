// Reads what GSSHA wrote: the summary, time series, the OPTIMIZE file and a map.
import { parseNumber } from '../shared/numbers.js';

export interface SummaryEvent {
  peakCms: number;
  volumeM3: number;
  washLoad?: { peak: number; volume: number };
}

export interface Summary {
  events: SummaryEvent[];
  /** A figure of the SIMULATION TOTALS block by its label: 0 when the line is absent, NaN when it is no number. */
  total(label: string): number;
  massErrorPercent: number;
}

/** The number after a label. Lines come and go with the processes, so positions mean nothing. */
function valueAfter(text: string, label: string): number | undefined {
  const at = text.indexOf(label);
  if (at < 0) return undefined;
  return parseNumber(/^[\s:=]*(\S*)/.exec(text.slice(at + label.length, at + label.length + 200))?.[1] ?? '') ?? NaN;
}

/** Undefined unless the run reached its end, which only the totals show. */
export function parseSummary(text: string): Summary | undefined {
  const [body, totals = ''] = text.split('SIMULATION TOTALS');
  if (!totals.includes('Total amount of discharge')) return undefined;
  const peakLabel = 'Event peak discharge (cubic meters per second)';
  const parts = body.split(peakLabel).slice(1);
  const events = parts.map((part): SummaryEvent => {
    const peak = valueAfter(part, 'Maximum rate of wash-load discharge');
    const volume = valueAfter(part, 'Event wash-load outlet discharge');
    return {
      peakCms: valueAfter(part, '') ?? NaN,
      volumeM3: valueAfter(part, 'volume of discharge') ?? NaN,
      washLoad: peak === undefined || volume === undefined ? undefined : { peak, volume },
    };
  });
  const errors = [
    ...parts.map((part) => valueAfter(part, 'mass conservation error')),
    valueAfter(totals, 'Overall mass balance error'),
  ];
  const worst = errors.reduce<number>(
    (most, error = 0) => (Number.isNaN(most) || Math.abs(error) <= Math.abs(most) ? most : error),
    0,
  );
  return { events, total: (label) => valueAfter(totals, label) ?? 0, massErrorPercent: worst };
}

/** Rows of numbers, as in .otl, .ohl, OPTIMIZE and sediment files. What is no number, such as `1.#QNAN`, is NaN. */
export function parseRows(text: string): number[][] {
  return text
    .split('\n')
    .filter((line) => line.trim() !== '')
    .map((line) =>
      line
        .trim()
        .split(/\s+/)
        .map((word) => parseNumber(word) ?? NaN),
    );
}

function decimalYearMs(time: number): number {
  const year = Math.floor(time);
  const [startMs, endMs] = [Date.UTC(year, 0), Date.UTC(year + 1, 0)];
  return startMs + (time - year) * (endMs - startMs);
}

/** A time column as minutes since its first row. GSSHA writes minutes, Julian dates or decimal years. */
export function minutesOf(times: number[]): number[] {
  const [first] = times;
  if (first > 1e6) return times.map((time) => Math.round((time - first) * 86_400) / 60);
  if (first > 1_000) return times.map((time) => Math.round((decimalYearMs(time) - decimalYearMs(first)) / 1_000) / 60);
  return times;
}

/** The values of the last frame of a WMS dataset of `size` cells. */
export function parseLastFrame(text: string, size: number): number[] | undefined {
  const lines = text.slice(text.lastIndexOf('\nTS ') + 1).split('\n');
  const values = lines.slice(1 + size, 1 + 2 * size).map((line) => parseNumber(line) ?? NaN);
  return values.length === size && !values.some(Number.isNaN) ? values : undefined;
}
