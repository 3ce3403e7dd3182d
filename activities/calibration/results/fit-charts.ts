// The best run beside the observations.
import { chartOf, COLOURS, GUIDE_COLOUR, Plot } from '../../report/chart.js';
import { type Content, foldOf, gridOf, type Html, tableOf } from '../../report/html.js';
import type { Pair, SeriesComparison, Showing } from '../models/model.js';
import { logScale, thinned } from './axes.js';

const MOST_POINTS = 4_000;
const MOST_DOTS = 1_000;
const MOST_ROWS = 60;
const OBSERVED_COLOUR = '#1c2733';

export function fitContent({ series, pairs, flows }: Showing): Content {
  if (series) return gridOf(seriesCharts(series));
  if (!pairs) return undefined;
  const rows = pairs
    .slice(0, MOST_DOTS)
    .map(({ name, observed, simulated, weight }) => [
      name,
      observed,
      simulated,
      simulated - observed,
      observed === 0 ? '' : (100 * (simulated - observed)) / observed,
      weight,
    ]);
  const table = tableOf(['Observation', 'Observed', 'Simulated', 'Error', 'Error (%)', 'Weight'], rows);
  return [
    gridOf([
      ...(flows ? [flowChart(flows)] : []),
      scatterOf(
        pairs.filter(({ weight }) => weight > 0),
        true,
      ),
    ]),
    rows.length > MOST_ROWS ? foldOf(`${rows.length} of ${pairs.length} observations`, table) : table,
  ];
}

function seriesCharts({ at, dated, simulated, observed, warmUp }: SeriesComparison): Html[] {
  const rows = at.map((place, row) => ({
    at: dated ? new Date(place) : place,
    simulated: simulated[row],
    observed: observed[row],
  }));
  const drawn = thinned(rows, MOST_POINTS);
  const pairs = rows
    .slice(warmUp)
    .flatMap((row) =>
      row.observed === undefined || row.simulated === undefined
        ? []
        : [{ observed: row.observed, simulated: row.simulated }],
    );
  const overTime = chartOf({
    title: 'The best run',
    note: warmUp > 0 ? 'The shaded warm-up does not count.' : undefined,
    series: { simulated: COLOURS[0], observed: OBSERVED_COLOUR },
    x: { label: null },
    y: { label: null, nice: true },
    marks: [
      Plot.rect(warmUp > 0 ? [{ from: rows[0].at, to: rows[warmUp].at }] : [], {
        x1: 'from',
        x2: 'to',
        fill: GUIDE_COLOUR,
        fillOpacity: 0.18,
      }),
      rows.length > MOST_DOTS
        ? Plot.line(drawn, { x: 'at', y: 'observed', stroke: OBSERVED_COLOUR, strokeWidth: 0.8 })
        : Plot.dot(drawn, { x: 'at', y: 'observed', fill: OBSERVED_COLOUR, r: 1.7 }),
      Plot.line(drawn, { x: 'at', y: 'simulated', stroke: COLOURS[0], strokeWidth: 1.4 }),
    ],
  });
  return [overTime, scatterOf(pairs, false)];
}

/** With `mixedUnits`, as for peaks beside volumes, the axes are logarithmic where they can be. */
function scatterOf(pairs: Pick<Pair, 'observed' | 'simulated'>[], mixedUnits: boolean): Html {
  const values = pairs.flatMap(({ observed, simulated }) => [observed, simulated]).sort((a, b) => a - b);
  const domain = [values[0], values[values.length - 1]];
  const logarithmic = mixedUnits && domain[0] > 0 && domain[1] / domain[0] > 100;
  const scale = { ...(logarithmic ? logScale(domain[0], domain[1]) : { domain }), inset: 12 };
  return chartOf({
    title: 'Simulated against observed',
    note: 'A perfect fit lies on the line.',
    x: { ...scale, label: 'observed' },
    y: { ...scale, label: 'simulated' },
    marks: [
      Plot.line(
        domain.map((value) => [value, value]),
        { stroke: GUIDE_COLOUR },
      ),
      Plot.dot(thinned(pairs, MOST_DOTS), {
        x: 'observed',
        y: 'simulated',
        r: pairs.length > MOST_ROWS ? 2 : 4.5,
        fill: COLOURS[0],
        fillOpacity: 0.6,
      }),
    ],
  });
}

function flowChart({ minutes, outlet, gauges, unit }: NonNullable<Showing['flows']>): Html {
  const lines = [outlet, ...gauges].slice(0, COLOURS.length);
  return chartOf({
    title: 'Hydrograph of the best run',
    series: Object.fromEntries(
      lines.map((_line, index) => [index === 0 ? 'outlet' : `gauge ${index}`, COLOURS[index]]),
    ),
    x: { label: 'minutes' },
    y: { label: `discharge (${unit})` },
    marks: lines.map((flows, index) =>
      Plot.line(
        thinned(
          flows.map((flow, row) => [minutes[row], flow]),
          MOST_POINTS,
        ),
        { stroke: COLOURS[index], strokeWidth: 1.8 },
      ),
    ),
  });
}
