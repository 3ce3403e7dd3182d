// Judges a run of the user's executable by what it wrote. GSSHA exits with 0 after most errors, and may crash after
// a good run.
import { CUBIC_FEET } from '../../../specs/gssha/layout.js';
import type { Project } from '../../../specs/gssha/project.js';
import { minutesOf, parseRows, parseSummary, type Summary } from '../../../specs/gssha/results.js';
import type { CompletedRun, EventResult, Hydrographs, PeakAndVolume, WaterBalance } from '../forward-run.js';

/** GSSHA itself warns from 1 %. */
const MASS_ERROR_PERCENT = { doubtful: 1, fatal: 10 };

/** The text of an output by its card; undefined when the run did not write it. */
export type OutputTexts = (card: string) => string | undefined;

/** A finished run's results, or why its outputs cannot be trusted. */
export type Verdict = Omit<CompletedRun, 'status' | 'texts' | 'details'> | { fault: string; unfinished?: boolean };

const greatest = (values: number[]): number => values.reduce((most, value) => Math.max(most, value), 0);

/** A peak printed with few decimals, or the hydrograph's own if that is the same number with more. */
function sharpened(peak: number, halfUnit: number, flows: number[] = []): number {
  const sampled = greatest(flows);
  return Math.abs(sampled - peak) <= halfUnit && sampled > 0 ? sampled : peak;
}

function integral(minutes: number[], flows: number[]): number {
  return flows.reduce(
    (sum, flow, row) => (row === 0 ? 0 : sum + 30 * (flow + flows[row - 1]) * (minutes[row] - minutes[row - 1])),
    0,
  );
}

function eventsOf(
  project: Project,
  summary: Summary,
  optimize: number[][],
  { minutes, outlet, gauges }: Hydrographs,
): EventResult[] {
  const inFeet = project.has('QOUT_CFS');
  const factor = inFeet ? CUBIC_FEET.optimize : 1;
  const holdsSediment = project.has('OPTIMIZE_SED');
  // Rows cannot be told apart by event, and in cubic feet they have no more decimals than the peaks.
  const isSingle = summary.events.length === 1;
  const sharp = isSingle && !inFeet;
  return summary.events.map(({ peakCms, volumeM3, washLoad }, event) => {
    const row = optimize.find((each) => each[0] === event + 1 && each.length >= 3) ?? [];
    const [first, ...rest] = Array.from({ length: (row.length - 1) >> 1 }, (_unused, at): PeakAndVolume => ({
      peak: row[1 + 2 * at],
      volume: row[2 + 2 * at],
    }));
    const stated = holdsSediment ? [] : rest;
    const sampled = isSingle
      ? gauges.map((flows) => ({ peak: greatest(flows), volume: integral(minutes, flows) }))
      : [];
    const volume = holdsSediment || !first ? volumeM3 * factor : first.volume;
    return {
      outlet: { peak: sharpened(peakCms, 5e-5, sharp ? outlet : []) * factor, volume },
      gauges:
        stated.length > 0
          ? stated.map((pair, gauge) => ({ ...pair, peak: sharpened(pair.peak, 5e-4, sharp ? gauges[gauge] : []) }))
          : sampled,
      sediment: washLoad ?? (holdsSediment ? first : undefined),
      sedimentGauges: holdsSediment ? rest : undefined,
    };
  });
}

function balanceOf(summary: Summary): WaterBalance {
  const interceptedM3 = summary.total('Total amount of interception');
  return {
    initialM3: summary.total('Initial volume on surface') + summary.total('Initial volume in channels'),
    rainM3: summary.total('Total amount of precip') + interceptedM3,
    interceptedM3,
    infiltratedM3: summary.total('Total amount of infiltration'),
    dischargedM3: summary.total('Total amount of discharge'),
    onSurfaceM3: summary.total('Final volume on surface'),
    inChannelsM3: summary.total('Final volume in channels'),
    errorPercent: summary.massErrorPercent,
  };
}

/** The first two rates of OUTLET_SED_FLUX add up to the wash load. */
function washLoadOf(rows: number[][]): Hydrographs['washLoad'] {
  if (rows.length === 0) return undefined;
  return {
    minutes: minutesOf(rows.map(([time]) => time)),
    ratesCms: rows.map(([, first = 0, second = 0]) => first + second),
  };
}

export function judge(project: Project, textOf: OutputTexts): Verdict {
  const summaryText = textOf('SUMMARY');
  const summary = parseSummary(summaryText ?? '');
  if (!summary) {
    return {
      fault: summaryText === undefined ? 'it wrote no summary file' : 'its summary has no SIMULATION TOTALS',
      unfinished: true,
    };
  }
  const tables = ['OUTLET_HYDRO', 'OUT_HYD_LOCATION', 'OPTIMIZE', 'OUTLET_SED_FLUX'].map((card) => ({
    card,
    rows: parseRows(textOf(card) ?? ''),
  }));
  const [outlet, gauges, optimize, sediment] = tables.map(({ rows }) => rows);
  if (outlet.length === 0) return { fault: 'it wrote no outlet hydrograph (OUTLET_HYDRO)' };
  for (const { card, rows } of tables) {
    if (rows.some((row) => row.some(Number.isNaN)))
      return { fault: `its ${card} file holds NaN or other text for a number` };
    const width = card === 'OPTIMIZE' ? 2 : Math.max(2, rows[0]?.length);
    if (rows.some((row) => row.length < width)) return { fault: `its ${card} file is cut short` };
  }
  const balance = balanceOf(summary);
  const figures = [
    ...Object.values(balance),
    ...summary.events.flatMap(({ peakCms, volumeM3 }) => [peakCms, volumeM3]),
  ];
  if (figures.some(Number.isNaN)) return { fault: 'its summary holds NaN or other text for a number' };
  if (summary.events.length === 0) return { fault: 'its summary has no event' };
  const massError = `its mass conservation error is ${Number(balance.errorPercent.toPrecision(4))} %`;
  if (Math.abs(balance.errorPercent) > MASS_ERROR_PERCENT.fatal) return { fault: massError };
  const hydrographs = {
    minutes: minutesOf(outlet.map(([time]) => time)),
    outlet: outlet.map(([, flow]) => flow),
    gauges: (gauges[0] ?? [])
      .slice(1)
      .map((_flow, gauge) => gauges.slice(0, outlet.length).map((row) => row[gauge + 1])),
    washLoad: washLoadOf(sediment),
  };
  return {
    flowUnit: project.has('QOUT_CFS') ? 'ft3/s' : 'm3/s',
    events: eventsOf(project, summary, optimize, hydrographs),
    hydrographs,
    balance,
    warnings: Math.abs(balance.errorPercent) > MASS_ERROR_PERCENT.doubtful ? [`GSSHA finished, but ${massError}`] : [],
  };
}

/** The lines in which GSSHA says what stopped it. Not all of them have the word "error". */
export function complaintIn(output: string): string | undefined {
  const lines = output
    .split(/\r?\n/)
    .map((line) => line.trim())
    .filter((line) => line !== '' && !/Run time:/.test(line));
  const first = lines.findIndex((line) =>
    /error|terminat|unable|cannot|can't|not found|invalid|fatal|abort/i.test(line),
  );
  return (
    (first < 0 ? lines.slice(-1) : lines.slice(first, first + 3)).join(' ').replace(/\s+/g, ' ').slice(0, 300) ||
    undefined
  );
}
