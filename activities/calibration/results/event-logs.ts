// What GSSHA's -c and -m modes write. Counts of runs are true; GSSHA's are one too high.
import { writeFileSync } from 'node:fs';
import type { SceState } from '../../../numerics/optimisers/sce.js';
import type { Observed } from '../../../specs/calibration/observed.js';
import type { Trial } from '../search.js';
import { crlf, exponent, fixed } from './c-format.js';
import type { Findings } from './findings.js';
import { writeEach } from './write-each.js';

function simulatedOf(trial: Trial): number[] | undefined {
  const result = trial.result();
  return result.status === 'ok' ? result.simulated : undefined;
}

export function writeCostBlocks(path: string, { trials }: Findings, { records }: Observed): void {
  const block = (trial: Trial): string => {
    const simulated = simulatedOf(trial);
    const terms = records.flatMap(({ peak, volume }, record) =>
      [peak, volume].flatMap(({ value, weight }, side) => {
        if (weight === 0 || !simulated) return [];
        const own = simulated[2 * record + side];
        return [`${'pv'[side]}:${fixed(own, 6)}, ${fixed(own - value, 6)}  ${side === 1 ? '\r\n' : ''}`];
      }),
    );
    return terms.join('') + crlf([`Total Points: ${terms.length}`, `cost: ${fixed(trial.cost, 6)}`, '-'.repeat(79)]);
  };
  writeEach(path, '', trials, (batch) => batch.map(block).join(''));
}

export function writeObservationBlocks(path: string, { trials }: Findings, { records }: Observed): void {
  const heading = [
    'Event',
    'Weight',
    'Obs Peak   ',
    'Sim Peak    ',
    'Diff        ',
    'Weight',
    'Obs Vol     ',
    'Sim Vol     ',
    'Diff',
  ];
  const block = (trial: Trial): string => {
    const simulated = simulatedOf(trial);
    const rows = records.map(({ peak, volume }, record) => {
      const cells = [peak, volume].flatMap(({ value, weight }, side) => {
        const own = simulated?.[2 * record + side];
        const figures = [value, own, own === undefined ? undefined : value - own];
        return [fixed(weight, 2).padEnd(6), ...figures.map((figure) => fixed(figure, 2).padEnd(12))];
      });
      return [String(record + 1).padEnd(5), ...cells].join('\t');
    });
    return crlf(['-'.repeat(55), heading.join('\t'), ...rows, '', '']);
  };
  writeEach(path, '', trials, (batch) => batch.map(block).join(''));
}

const valuesOf = (point: number[], after: string): string => point.map((value) => exponent(value) + after).join('');

export function writeMonteCarloLog(path: string, { trials }: Findings): void {
  writeEach(path, '', trials, (batch) =>
    crlf(batch.map(({ cost, point }) => `${fixed(cost, 6)}\t${valuesOf(point, '\t')}`)),
  );
}

export function writeMonteCarloBest(path: string, { best }: Findings): void {
  writeFileSync(path, crlf([`${fixed(best.cost, 6)}:  ${valuesOf(best.point, ' ')}`]));
}

export function writeSceLog(path: string, { trials }: Findings): void {
  let least = Infinity;
  const line = ({ number, cost, point }: Trial): string => {
    least = Math.min(least, cost ?? Infinity);
    const costs = [cost, least].map((value) => `${fixed(value, 4, 8)}  `).join('');
    return `${String(number).padEnd(7)} ${costs}:  ${valuesOf(point, ' ').trimEnd()}`;
  };
  writeEach(path, crlf(['Sim No.   Cost     Minimum Cost:  Parameter Values']), trials, (batch) =>
    crlf(batch.map(line)),
  );
}

export function writeSceBest(path: string, { trials, best }: Findings): void {
  writeFileSync(
    path,
    crlf([
      `The best results of the SCE calibration ${trials.length} runs:`,
      ...best.point.map((value) => exponent(value)),
    ]),
  );
}

export function writeSceOutput(
  path: string,
  { settings, best, finished }: Findings,
  state: SceState,
  printPopulation: boolean,
): void {
  const columns = (values: number[], decimals: number): string =>
    values.map((value) => `${fixed(value, decimals, 10)} `).join('');
  const lines = state.loops.flatMap(({ runs, complexes, range, population }, loop) => [
    `${String(loop + 1).padStart(5)} ${String(runs).padStart(5)} ${String(complexes).padStart(7)} ` +
      columns([population[0].cost, population[population.length - 1].cost, range], 3).trimEnd(),
    columns(population[0].position, 3),
    ...(printPopulation
      ? [` POPULATION AT LOOP ${loop + 1}`, ...population.map(({ cost, position }) => columns([cost, ...position], 5))]
      : []),
  ]);
  const stall = settings.method.name === 'sce' && state.stalled ? settings.method.stall : undefined;
  const stalled = stall && [
    ' *** OPTIMIZATION TERMINATED BECAUSE THE CRITERION VALUE HAS NOT',
    ` CHANGED ${fixed(stall.percent, 2, 5)} PERCENT IN ${String(stall.loops).padStart(5)} SHUFFLING LOOPS ***`,
  ];
  const result = [
    finished
      ? ' *** PRINT THE FINAL PARAMETER ESTIMATE AND ITS CRITERION VALUE ***'
      : ' *** STOPPED BY THE USER; THE BEST ESTIMATE SO FAR ***',
    `${fixed(best.cost, 6)} ${valuesOf(best.point, ' ')}`,
  ];
  writeFileSync(
    path,
    crlf(['ENTER THE SHUFFLED COMPLEX EVOLUTION GLOBAL SEARCH', ...lines, ...(stalled ?? []), ...result]),
  );
}
