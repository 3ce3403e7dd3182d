// What the built-in solver can run, and the settings that only it reads.
import { UserError } from '../shared/diagnostics.js';
import { cellOf } from './domain.js';
import { channelHotStartPath, listOutputs, type OutputFile } from './files.js';
import type { Line } from './lines.js';
import { parseLinkNodeFrame } from './link-node.js';
import { parseLocations } from './locations.js';
import { parseMappingTables } from './mapping-tables.js';
import { parseChannelInput } from './channel-input.js';
import { CHANNEL_SWITCHES, needsChannels } from './network.js';
import { appliedIntervals, FIRST_RAIN_WORD } from './rain.js';
import type { ProjectReading } from './reading.js';
import { readWatershed, type Watershed } from './watershed.js';

export interface BuiltInModel extends Watershed {
  /** The most that water may travel in one sub-step, as a share of a cell or a reach. */
  courantLimit?: number;
  /** By reach. */
  initialChannelDepthsM?: number[];
  /** The cells of IN_THETA_LOCATION. */
  moistureCells: number[];
}

const USE_EXECUTABLE = 'run it on your own GSSHA with --gssha PROGRAM';
/** Tables that act as soon as they have rows. */
const SELF_STARTING_TABLES = ['ROUGH_EXP', 'WETLAND_PROPERTIES', 'WETLANDS'];
const SOIL_OUTPUTS = ['INF_DEPTH', 'RATE_OF_INFIL', 'SURF_MOIST', 'WRITE_SM_HOTSTART', 'OUT_THETA_LOCATION'];
const GRID_OUTPUT_TYPES = [0, 1];
const MOST_STEPS = 1e8;

function refuse({ diagnostics }: ProjectReading, what: string, line: Line, word = 0): void {
  diagnostics.error('unsupported-process', `the built-in solver lacks ${what}`, line.span(word), USE_EXECUTABLE);
}

function checkCards(reading: ProjectReading): void {
  const { project, diagnostics } = reading;
  for (const { name, line, definition } of project.cards) {
    if (definition?.builtIn === 'refused') refuse(reading, `${definition.note} (${name})`, line);
    if (definition?.builtIn === 'warned') {
      diagnostics.warning(
        'no-effect',
        `${name} has no effect on the built-in solver: ${definition.note}`,
        line.span(0),
      );
    }
    if (SOIL_OUTPUTS.includes(name) && !project.has('GREEN_AMPT', 'INF_REDIST')) {
      diagnostics.warning('no-effect', `${name} is not written without GREEN_AMPT or INF_REDIST`, line.span(0));
    }
  }
  const scheme = project.line('OVERTYPE');
  if (scheme && /^(ADE-PC|EXPLICIT)$/i.test(scheme.words.at(1)?.text ?? '')) {
    diagnostics.warning('overland-scheme', `the built-in solver runs ${scheme.words[1].text} as ADE`, scheme.span(1));
  }
  const mapType = project.line('MAP_TYPE');
  const writesGrids =
    project.has('FLOOD_GRID') || project.cards.some(({ definition }) => definition?.argument === 'maps');
  if (mapType && writesGrids && !GRID_OUTPUT_TYPES.includes(reading.attempt(() => mapType.count(1, 'MAP_TYPE')) ?? 0)) {
    refuse(reading, `MAP_TYPE ${mapType.words[1].text}: it writes types 0 and 1`, mapType, 1);
  }
}

function checkFiles(reading: ProjectReading): void {
  const { project } = reading;
  for (const { name, line } of reading.parse(parseMappingTables, project.line('MAPPING_TABLE'))?.tables.values() ??
    []) {
    if (SELF_STARTING_TABLES.includes(name)) refuse(reading, `the ${name} table`, line);
  }
  for (const { name, line } of reading.parse(parseMappingTables, project.line('ST_MAPPING_TABLE'))?.tables.values() ??
    []) {
    refuse(reading, `stream mapping tables (${name})`, line);
  }
  if (!project.has(...CHANNEL_SWITCHES)) return;
  const links = reading.parse(parseChannelInput, project.line('CHANNEL_INPUT')) ?? [];
  for (const { number, line, otherFeatures, downstream, bedsM } of links) {
    if (otherFeatures.length > 0) refuse(reading, `${otherFeatures[0].keyword} links`, otherFeatures[0]);
    else if (downstream === 0 && bedsM[bedsM.length - 2] <= bedsM[bedsM.length - 1]) {
      const message = `the last reach of link ${number} must slope down to the outlet, where flow is normal`;
      reading.diagnostics.error('out-of-range', message, line.span());
    }
  }
}

function checkRain({ storm }: Watershed): void {
  if (storm.type !== 'gauges') return;
  const [event] = storm.events;
  appliedIntervals(event).forEach(({ ratesMmPerHour }, index) => {
    const gauge = ratesMmPerHour.findIndex((rate) => rate < 0);
    if (gauge < 0) return;
    const { line } = event.records[event.kind === 'RATES' ? index : index + 1];
    const message = event.kind === 'ACCUM' ? 'a running total of rain cannot fall' : 'rain cannot be negative';
    throw new UserError('out-of-range', message, line.span(FIRST_RAIN_WORD + gauge));
  });
}

function readChannelHotStart(reading: ProjectReading, { network }: Watershed): number[] | undefined {
  const line = reading.project.line('READ_CHAN_HOTSTART');
  if (!line || !network) return undefined;
  const depths = reading.parseAt(parseLinkNodeFrame, channelHotStartPath(reading, line, '.dht'), line.span(1));
  const { links } = network;
  if (
    !depths ||
    (depths.length === links.length && links.every(({ bedsM }, at) => depths[at].length === bedsM.length - 1))
  ) {
    return depths?.flat();
  }
  throw new UserError('bad-network', 'this hot start was written for another channel network', line.span(1));
}

function readMoistureCells(reading: ProjectReading, { domain }: Watershed): number[] {
  const output = reading.project.line('OUT_THETA_LOCATION');
  const locations = output && reading.parse(parseLocations, reading.project.require('IN_THETA_LOCATION', output));
  return (locations ?? []).map(({ line, pair }) => cellOf(domain, ...pair, 'the location', line.span()));
}

/** Refuses by name whatever the built-in solver would otherwise leave out. Gives nothing if there is an error. */
export function readBuiltInModel(reading: ProjectReading): BuiltInModel | undefined {
  const { project, diagnostics } = reading;
  checkCards(reading);
  checkFiles(reading);
  const watershed = readWatershed(reading);
  if (!watershed) return undefined;
  if (watershed.clock.durationS / watershed.clock.stepS > MOST_STEPS) {
    const message = `TOT_TIME and TIMESTEP make more than ${MOST_STEPS.toLocaleString('en-US')} steps`;
    diagnostics.error('over-limit', message, project.line('TIMESTEP')?.span(1));
  }
  reading.attempt(() => checkRain(watershed));
  const model = {
    ...watershed,
    courantLimit: reading.attempt(() => project.line('MAX_COURANT_NUMBER')?.positive(1, 'MAX_COURANT_NUMBER')),
    initialChannelDepthsM: reading.attempt(() => readChannelHotStart(reading, watershed)),
    moistureCells: reading.attempt(() => readMoistureCells(reading, watershed)) ?? [],
  };
  return diagnostics.hasErrors ? undefined : model;
}

/** The outputs that the built-in solver writes for this project. */
export function builtInOutputs(reading: ProjectReading): OutputFile[] {
  const { project } = reading;
  return listOutputs(reading).filter(
    ({ card: { name, definition } }) =>
      definition?.builtIn === 'honoured' &&
      (!needsChannels(name) || project.has(...CHANNEL_SWITCHES)) &&
      (!SOIL_OUTPUTS.includes(name) || project.has('GREEN_AMPT', 'INF_REDIST')),
  );
}

/** Whether each frame of a series of maps is a GRASS grid of its own. */
export function writesGrassGrids({ project }: ProjectReading): boolean {
  return Number(project.line('MAP_TYPE')?.words.at(1)?.text) === 0;
}
