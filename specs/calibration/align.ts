// Pairs observations with simulated rows: by the first column when both tables have the same kind, else by order.
import { basename } from 'node:path';
import { UserError } from '../shared/diagnostics.js';
import type { Series } from './series.js';

type Observations = (number | undefined)[];

/**
 * The observation for each simulated row. Every observation must find its row: a run that stops early would otherwise
 * be judged on fewer of them, and might rank best.
 */
export function alignSeries(simulated: Series, observed: Series): Observations {
  const { labels } = observed;
  if (
    labels.length > 0 &&
    labels.length === simulated.labels.length &&
    labels.every((label, row) => label === simulated.labels[row])
  )
    return observed.values;
  const types = [simulated.keyType, observed.keyType];
  const comparable = types[0] !== undefined && types[0] === types[1];
  return comparable ? byKey(simulated, observed) : byOrder(simulated, observed);
}

function byOrder(simulated: Series, { file, values, lines, labels }: Series): Observations {
  const count = simulated.values.length;
  if (values.length === count) return values;
  // In a lone column, an empty cell is an empty line.
  const end = lines[0] + count - 1;
  if (labels.length === 0 && lines[lines.length - 1] <= end && end <= file.lines.length) {
    const byLine = new Map(lines.map((line, row) => [line, values[row]]));
    return simulated.values.map((_value, row) => byLine.get(lines[0] + row));
  }
  const counts = `${basename(simulated.file.path)} has ${count} rows and ${basename(file.path)} has ${values.length}`;
  throw new UserError('rows-differ', `${counts}, and they share no column of dates or times`, file.span(lines[0]));
}

function byKey(simulated: Series, observed: Series): Observations {
  const readings = simulated.keys.flatMap((simulatedKeys, way) => {
    const rows = new Map(simulatedKeys.map((key, row) => [key, row]));
    if (rows.size < simulatedKeys.length) throw repeatedKey(simulated, simulatedKeys);
    // Two tables that both leave the order of day and month open are taken to agree on it.
    const observedKeys = observed.keys.length > 1 && simulated.keys.length > 1 ? [observed.keys[way]] : observed.keys;
    return observedKeys.map((keys) => keys.map((key) => rows.get(key)));
  });
  if (new Set(observed.keys[0]).size < observed.values.length) throw repeatedKey(observed, observed.keys[0]);
  const firstLost = (rows: (number | undefined)[]): number =>
    rows.findIndex((row, index) => row === undefined && observed.values[index] !== undefined);
  const [rows, other] = readings.filter((reading) => firstLost(reading) < 0);
  if (!rows) {
    const lost = Math.max(...readings.map(firstLost));
    const message = `${basename(simulated.file.path)} has no row for ${observed.labels[lost]}, which was observed`;
    throw new UserError('rows-differ', message, observed.file.span(observed.lines[lost]));
  }
  if (other?.some((row, index) => row !== rows[index])) {
    const message = 'the dates could be day first or month first; write them as 2024-01-31';
    throw new UserError('ambiguous-date', message, observed.file.span(observed.lines[0]));
  }
  const aligned: Observations = simulated.values.map(() => undefined);
  rows.forEach((row, index) => row !== undefined && (aligned[row] = observed.values[index]));
  return aligned;
}

function repeatedKey({ file, labels, lines }: Series, keys: (number | string)[]): UserError {
  const seen = new Set<number | string>();
  const row = keys.findIndex((key) => seen.size === seen.add(key).size);
  return new UserError('repeated-row', `${basename(file.path)} has two rows for ${labels[row]}`, file.span(lines[row]));
}
