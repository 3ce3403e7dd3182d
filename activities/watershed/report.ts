// A forward run in the report: hydrographs under their rain, the water balance and the flood map.
import { chartOf, COLOURS, GUIDE_COLOUR, Plot } from '../report/chart.js';
import { type Content, figureOf, gridOf, type Html, tableOf } from '../report/html.js';
import { mapOf } from '../report/map.js';
import { sectionOf } from '../report/sections.js';
import type { ReportSection } from '../step.js';
import { unitsOf } from './figures.js';
import type { CompletedRun, RunDetails } from './forward-run.js';

export { runFigures } from './figures.js';

const MOST_POINTS = 1_000;
const MOST_MAP_CELLS = 400;
const MOST_STREAM_DOTS = 1_000;
/** Shared, so that the charts' time axes line up. */
const CHART_FRAME = { width: 1_120, marginRight: 20 };

/** Long series keep the highest point of each stretch, so that no peak is lost. */
function thinned(minutes: number[], values: number[]): [number, number][] {
  const stretch = Math.ceil(values.length / MOST_POINTS);
  const points: [number, number][] = [];
  for (let start = 0; start < values.length; start += stretch) {
    let best = start;
    for (let row = start; row < Math.min(values.length, start + stretch); row++)
      if (values[row] > values[best]) best = row;
    points.push([minutes[best], values[best]]);
  }
  return points;
}

function timeAxis(endMinutes: number): Plot.ScaleOptions {
  const [unit, size] = endMinutes > 7 * 1_440 ? ['Days', 1_440] : endMinutes > 600 ? ['Hours', 60] : ['Minutes', 1];
  return {
    label: `${unit} from the start`,
    domain: [0, endMinutes / size],
    transform: (minutes: number) => minutes / size,
  };
}

function rainChart(rain: RunDetails['rain'], endMinutes: number): Html {
  const shown = rain.filter(({ minutes }) => minutes < endMinutes);
  const points = thinned(
    shown.map(({ minutes }) => minutes),
    shown.map(({ rateMmPerHour }) => rateMmPerHour),
  );
  points.push([endMinutes, points.at(-1)?.[1] ?? 0]);
  return chartOf({
    title: 'Rain',
    note: 'mean over the watershed',
    ...CHART_FRAME,
    height: 130,
    marginBottom: 8,
    x: { ...timeAxis(endMinutes), axis: null },
    y: { label: 'mm/h', reverse: true, ticks: 3, zero: true },
    marks: [Plot.areaY(points, { x: '0', y: '1', curve: 'step-after', fill: GUIDE_COLOUR })],
  });
}

function hydrographCharts(run: CompletedRun): Content {
  const { minutes, outlet, gauges, washLoad } = run.hydrographs;
  const endMinutes = minutes.at(-1) || 1;
  const lines = [outlet, ...gauges].slice(0, COLOURS.length).map((flows, index) => ({
    name: index === 0 ? 'Outlet' : `Gauge ${index}`,
    colour: COLOURS[index],
    points: thinned(minutes, flows),
  }));
  const frame = { ...CHART_FRAME, x: timeAxis(endMinutes) };
  return [
    run.details && rainChart(run.details.rain, endMinutes),
    chartOf({
      ...frame,
      title: 'Hydrograph',
      note: gauges.length >= COLOURS.length ? `the first ${COLOURS.length - 1} of ${gauges.length} gauges` : undefined,
      series: gauges.length > 0 ? Object.fromEntries(lines.map(({ name, colour }) => [name, colour])) : undefined,
      y: { label: `Discharge, ${unitsOf(run).flow}`, zero: true },
      marks: lines.toReversed().map(({ points, colour }) => Plot.line(points, { stroke: colour, strokeWidth: 2 })),
    }),
    washLoad &&
      chartOf({
        ...frame,
        title: 'Wash load at the outlet',
        height: 220,
        y: { label: 'm³/s', zero: true },
        marks: [Plot.line(thinned(washLoad.minutes, washLoad.ratesCms), { stroke: COLOURS[1], strokeWidth: 2 })],
      }),
  ];
}

function eventTable(run: CompletedRun): Html {
  const { flow, volume } = unitsOf(run);
  const rows = run.events.flatMap(({ outlet, gauges, sediment }, event) => [
    ...[outlet, ...gauges].map((pair, index) => [
      event + 1,
      index === 0 ? 'Outlet' : `Gauge ${index}`,
      pair.peak,
      pair.volume,
    ]),
    ...(sediment ? [[event + 1, 'Wash load (m³/s, m³)', sediment.peak, sediment.volume]] : []),
  ]);
  return figureOf('Peaks and volumes', tableOf(['Event', 'Place', `Peak, ${flow}`, `Volume, ${volume}`], rows));
}

function balanceTable({ balance }: CompletedRun): Html {
  const inM3 = balance.initialM3 + balance.rainM3;
  const terms: [string, number][] = [
    ['Present at the start', balance.initialM3],
    ['Rain', balance.rainM3],
    ['Intercepted', balance.interceptedM3],
    ['Infiltrated', balance.infiltratedM3],
    ['Discharged', balance.dischargedM3],
    ['Left on the surface', balance.onSurfaceM3],
    ['Left in channels', balance.inChannelsM3],
  ];
  const rows = terms
    .filter(([name, volumeM3]) => volumeM3 > 0 || name === 'Discharged')
    .map(([name, volumeM3]) => [
      name,
      Number(volumeM3.toFixed(2)),
      Number(((100 * volumeM3) / (inM3 || 1)).toFixed(2)),
    ]);
  const note = `mass error ${Math.abs(balance.errorPercent).toFixed(6)} %`;
  return figureOf('Water balance', tableOf(['Water', 'm³', '% of input'], rows), note);
}

/** A large grid is shown by the greatest depth in each block of cells. */
function floodPicture({ rows, columns, depthsM, streamCells }: NonNullable<RunDetails['flood']>): Html {
  const block = Math.ceil(Math.max(rows, columns) / MOST_MAP_CELLS);
  const size = { rows: Math.ceil(rows / block), columns: Math.ceil(columns / block) };
  const values = new Float64Array(size.rows * size.columns).fill(NaN);
  depthsM.forEach((depthM, index) => {
    const at = Math.floor(index / columns / block) * size.columns + Math.floor((index % columns) / block);
    if (Number.isNaN(values[at]) || depthM > values[at]) values[at] = depthM;
  });
  // A few deep pits would leave everything else blank.
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  const [top, deepest] = [sorted[Math.floor(sorted.length * 0.99)], sorted[sorted.length - 1]];
  const points = (streamCells.length > MOST_STREAM_DOTS ? [] : streamCells).map((index) => ({
    column: ((index % columns) + 0.5) / block,
    row: (Math.floor(index / columns) + 0.5) / block,
    colour: COLOURS[1],
  }));
  const note = `metres overland, ${Number(deepest.toPrecision(3))} at most${points.length > 0 ? '; dots mark the channels' : ''}`;
  return mapOf({
    title: 'Greatest flood depth',
    note,
    values,
    points,
    ...size,
    range: [0, Number(top.toPrecision(2))],
    ramp: 'water',
  });
}

/** Run with `detailed` for the rain and the map. */
export function runSections(run: CompletedRun, title = 'Forward run'): ReportSection[] {
  const flood = run.details?.flood;
  const tables = [balanceTable(run), eventTable(run)];
  return [sectionOf(title, hydrographCharts(run), gridOf(flood ? [tables, floodPicture(flood)] : tables))];
}
