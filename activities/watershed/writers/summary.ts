// The .sum file. Its labels and columns are GSSHA's, so that the tools which read one read this.
import { basename } from 'node:path';
import { fixed, julianDate } from '../../../specs/gssha/layout.js';
import type { Simulation } from '../solver/simulation.js';

const two = (value: number): string => String(value).padStart(2, '0');
const row = (label: string, value: number, end: number, decimals: number, unit = ''): string =>
  `${label} ${fixed(value, end - label.length - 1, decimals)}${unit}`;

function rainLine({ model: { storm } }: Simulation): string {
  if (storm.type === 'uniform') {
    return `   With uniform rainfall of ${fixed(storm.rateMmPerHour, 6, 1)} mm/h for ${fixed(storm.durationMinutes, 6, 1)} minutes.`;
  }
  return `With raingage data using ${storm.interpolation === 'thiessen' ? 'Thiessen polygon' : 'inverse-distance squared'} interpolation.`;
}

function peakLines({ model, peak }: Simulation): string[] {
  const timeMs = model.storm.startMs + peak.timeS * 1_000;
  const at = new Date(timeMs);
  const date = `${at.getUTCMonth() + 1}/${at.getUTCDate()}/${at.getUTCFullYear()}`;
  const timing = [
    row('peak occured on strict Julian date:', julianDate(timeMs), 58, 8),
    `date/time of peak discharge:              ${date}  ${at.getUTCHours()}:${two(at.getUTCMinutes())}:${two(at.getUTCSeconds())}`,
  ];
  return [...(peak.cms > 0 ? timing : []), row('Event peak discharge (cubic meters per second):', peak.cms, 61, 4)];
}

function eventLines(simulation: Simulation): string[] {
  const { model, ground, initial, channels } = simulation;
  const balance = simulation.balance();
  const start = new Date(model.storm.startMs);
  const date = `${two(start.getUTCMonth() + 1)}/${two(start.getUTCDate())}/${start.getUTCFullYear()}`;
  const volume = (label: string, valueM3: number): string => row(label, valueM3, 53, 1);
  const ofChannels = (label: string, valueM3: number): string[] => (channels ? [volume(label, valueM3)] : []);
  const inM3 = balance.initialM3 + balance.rainM3;
  return [
    ...(simulation.runoffIsOver ? ['Rainfall for this event ended. Runoff is complete'] : []),
    '         GSSHA EVENT RUNOFF SIMULATION SUMMARY',
    `            Event began on ${date} at ${two(start.getUTCHours())}:${two(start.getUTCMinutes())}`,
    rainLine(simulation),
    '',
    'elevation and gridsize are in meters',
    row('timestep', model.clock.stepS, 48, 1, ' seconds'),
    row('number of timesteps with rain:', ground.rainySteps, 46, 0),
    '',
    ...peakLines(simulation),
    '',
    'Note: all volumes in cubic meters.',
    volume('initial volume of overland flow:', initial.surfaceM3),
    ...ofChannels('initial volume in channels:', initial.channelsM3),
    volume('volume of rainfall to overland:', balance.rainM3),
    volume('volume of interception:', balance.interceptedM3),
    volume('volume of infiltrated water:', balance.infiltratedM3),
    volume('volume of discharge:', balance.dischargedM3),
    ...ofChannels('net volume of lateral inflow:', simulation.lateralM3),
    '',
    volume('volume remaining on surface:', balance.onSurfaceM3),
    ...ofChannels('final volume in channels (cu. m):', balance.inChannelsM3),
    '',
    row('mass conservation error:', balance.errorPercent, 58, 6, ' percent'),
    'Note: positive mass conservation error indicates mass was created.',
    row('Mass input + original mass:', inM3, 54, 6, ' m3'),
    row('Mass output + final mass:', inM3 * (1 + balance.errorPercent / 100), 54, 6, ' m3'),
  ];
}

function totalLines(simulation: Simulation): string[] {
  const balance = simulation.balance();
  const total = (label: string, valueM3: number): string => row(label, valueM3, 62, 2);
  return [
    'SIMULATION TOTALS',
    'GLOBAL MASS BALANCE CALCULATIONS',
    'All volumes are in cubic meters',
    '',
    total('Initial volume on surface=', simulation.initial.surfaceM3),
    total('Initial volume in channels=', simulation.initial.channelsM3),
    '',
    total('Final volume on surface=', balance.onSurfaceM3),
    total('Final volume in channels=', balance.inChannelsM3),
    '',
    // Here GSSHA counts only the rain that passed the canopy.
    total('Total amount of precip=', balance.rainM3 - balance.interceptedM3),
    total('Total amount of interception=', balance.interceptedM3),
    total('Total amount of infiltration=', balance.infiltratedM3),
    '',
    total('Total lateral inflow into channels=', simulation.lateralM3),
    total('Total amount of discharge=', balance.dischargedM3),
    '',
    row('Mass balance error of surface components =', balance.errorPercent, 66, 6, ' percent'),
    '',
    row('Overall mass balance error =', balance.errorPercent, 66, 6, ' percent'),
  ];
}

export function summaryLines(simulation: Simulation, projectPath: string): string[] {
  return [
    "Simulated by headrace's built-in solver, not by GSSHA.",
    `Run parameters read from WMS project file: ${basename(projectPath)}`,
    `number of grid cells in watershed: ${simulation.model.domain.cells.length}`,
    '',
    ...eventLines(simulation),
    '',
    ...totalLines(simulation),
  ];
}
