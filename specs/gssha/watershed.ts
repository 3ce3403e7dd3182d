// A whole project, read and checked.
import { UserError } from '../shared/diagnostics.js';
import { cellOf, type Domain, readDomain, readGrid } from './domain.js';
import { namesGrid } from './files.js';
import { CHANNEL_SWITCHES, type Network, readNetwork } from './network.js';
import { parsePointSources } from './nutrients.js';
import type { Project } from './project.js';
import type { ProjectReading } from './reading.js';
import { readStorm, type Storm } from './storm.js';
import { readSurface, type Surface } from './surface.js';
import { parseTimeSeries } from './time-series.js';

export interface Clock {
  stepS: number;
  /** TOT_TIME, or END_TIME if that comes first. Infinite in a LONG_TERM run with no END_TIME. */
  durationS: number;
  stepsPerRow: number;
  /** Absent when the project writes no series of maps. */
  stepsPerMap?: number;
}

export interface Watershed {
  domain: Domain;
  surface: Surface;
  storm: Storm;
  clock: Clock;
  /** Without channels. */
  outlet?: { cell: number; slope: number };
  network?: Network;
}

const OVERLAND_SCHEMES = ['ADE', 'ADE-PC', 'EXPLICIT'];

function readDuration(project: Project, storm: Storm | undefined): number {
  const totalS = project.has('LONG_TERM') ? Infinity : project.require('TOT_TIME').positive(1, 'TOT_TIME') * 60;
  const end = project.line('END_TIME');
  if (!end) return totalS;
  const untilEndS = (end.dateMs(1) + end.clockMs(4) - (storm?.startMs ?? -Infinity)) / 1_000;
  if (untilEndS > 0) return Math.min(totalS, untilEndS);
  throw new UserError('out-of-range', 'END_TIME is not after the start of the run', end.span());
}

function readClock(reading: ProjectReading, storm: Storm | undefined): Clock | undefined {
  const { project } = reading;
  const maps = project.cards.find(({ definition }) => definition?.argument === 'maps')?.line;
  const stepS = reading.attempt(() => project.require('TIMESTEP').positive(1, 'TIMESTEP'));
  const rowMinutes = reading.attempt(() => project.require('HYD_FREQ').positive(1, 'HYD_FREQ'));
  const mapMinutes = maps && reading.attempt(() => project.require('MAP_FREQ', maps).positive(1, 'MAP_FREQ'));
  const durationS = reading.attempt(() => readDuration(project, storm));
  if (stepS === undefined || rowMinutes === undefined || durationS === undefined) return undefined;
  const stepsIn = (minutes: number): number => Math.max(1, Math.floor((60 * minutes) / stepS + 1e-9));
  return { stepS, durationS, stepsPerRow: stepsIn(rowMinutes), stepsPerMap: mapMinutes && stepsIn(mapMinutes) };
}

function readOutlet(reading: ProjectReading, domain: Domain | undefined): Watershed['outlet'] {
  const { project } = reading;
  const hasChannels = project.has(...CHANNEL_SWITCHES);
  const [row, column] = ['OUTROW', 'OUTCOL'].map((name) =>
    hasChannels && !project.has(name) ? undefined : reading.attempt(() => project.require(name).count(1, name)),
  );
  const slope = hasChannels ? undefined : reading.attempt(() => project.require('OUTSLOPE').positive(1, 'OUTSLOPE'));
  if (!domain || row === undefined || column === undefined || (hasChannels && row + column === 0)) return undefined;
  const blamed = project.require(column < 1 || column > domain.header.cols ? 'OUTCOL' : 'OUTROW');
  const cell = reading.attempt(() => cellOf(domain, row, column, 'the outlet', blamed.span(1)));
  return cell === undefined || slope === undefined ? undefined : { cell, slope };
}

function checkOtherCards(reading: ProjectReading, domain: Domain | undefined): void {
  const { project, diagnostics } = reading;
  for (const name of ['ELEVATION', 'SUMMARY', 'OUTLET_HYDRO']) reading.attempt(() => project.require(name));
  reading.attempt(() => project.line('NUM_THREADS')?.count(1, 'NUM_THREADS', 1));
  reading.attempt(() => project.line('MAP_TYPE')?.count(1, 'MAP_TYPE'));
  const scheme = project.line('OVERTYPE');
  if (scheme && !OVERLAND_SCHEMES.includes(scheme.words.at(1)?.text.toUpperCase() ?? '')) {
    diagnostics.error('bad-value', 'OVERTYPE must be ADE, ADE-PC or EXPLICIT', scheme.span(1));
  }
  const seriesNames = new Set<string>();
  for (const card of project.cards) {
    if (card.name === 'TIME_SERIES_FILE')
      reading.parse(parseTimeSeries, card.line)?.forEach(({ name }) => seriesNames.add(name));
    else if (card.name === 'CHAN_POINT_INPUT') reading.parse(parsePointSources, card.line);
    // Layered soils keep more than one grid in their hot start.
    else if (domain && namesGrid(card) && card.name !== 'READ_SM_HOTSTART') readGrid(reading, domain, card.line);
  }
  const boundary = project.line('BOUND_TS');
  const wanted = boundary?.words
    .slice(1)
    .map(({ text }) => text)
    .join(' ');
  if (wanted !== undefined && !seriesNames.has(wanted)) {
    diagnostics.error('unknown-series', `no TIME_SERIES_FILE holds a series named "${wanted}"`, boundary?.span(1));
  }
}

/** Reports every problem to the reading's diagnostics, and gives nothing if there is an error. */
export function readWatershed(reading: ProjectReading): Watershed | undefined {
  const domain = readDomain(reading);
  const storm = reading.attempt(() => readStorm(reading));
  const clock = readClock(reading, storm);
  const outlet = readOutlet(reading, domain);
  const surface = domain && readSurface(reading, domain);
  const network = readNetwork(reading, domain);
  checkOtherCards(reading, domain);
  if (!domain || !surface || !storm || !clock || reading.diagnostics.hasErrors) return undefined;
  return { domain, surface, storm, clock, outlet, network };
}
