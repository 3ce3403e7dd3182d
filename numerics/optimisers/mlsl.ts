// Multilevel single linkage (Rinnooy Kan and Timmer 1987): search only from samples that no better one lies near.
import {
  descentRules,
  type DescentsState,
  type DescentStrand,
  endCost,
  gather,
  nextSample,
  noDescents,
  pathsOf,
  type Patience,
  patienceEnding,
  streakWithoutGain,
} from './descents.js';
import { type Fit, LocalRules, type LocalSettings } from './local-search.js';
import { indices, type Method, sum, WORST_COST } from './method.js';
import { distance, type Space } from './space.js';

export interface MlslSettings extends Patience {
  local: LocalSettings;
  /** Drawn in each iteration. */
  samples: number;
  /** The share of all samples, best first, that may start a search (gamma). */
  keptFraction: number;
  sigma: number;
  maxIterations: number;
  maxIterationsWithoutGain: number;
}

export interface MlslState extends DescentsState {
  /** The samples that the present iteration searches from. */
  origins: Fit[];
  /** After each iteration. */
  bestCosts: number[];
}

/** The radius of a ball that holds the share sigma ln(N) / N of a box of this volume. */
export function criticalDistance(size: number, logVolume: number, sigma: number, drawn: number): number {
  // Gamma(1 + size / 2), by its recurrence down to 1 or 1/2.
  const logGamma =
    sum(indices(Math.ceil(size / 2)).map((step) => Math.log(size / 2 - step))) + ((size % 2) * Math.log(Math.PI)) / 2;
  return Math.exp((logGamma + logVolume + Math.log((sigma * Math.log(drawn)) / drawn)) / size) / Math.sqrt(Math.PI);
}

export function mlsl(space: Space, settings: MlslSettings, seed: number): Method<MlslState, DescentStrand> {
  const local = new LocalRules(space, settings.local);
  const scaled = settings.local.damping === 'scaled';
  const apart = scaled ? space.scaledDistance.bind(space) : distance;
  const logVolume = scaled ? 0 : sum(indices(space.size).map((axis) => Math.log(space.width(axis))));

  const originsOf = ({ drawn, samples, searches }: MlslState): Fit[] => {
    const radius = criticalDistance(space.size, logVolume, settings.sigma, drawn);
    const kept = samples.slice(0, Math.max(1, Math.round(settings.keptFraction * drawn)));
    const ends = searches.flatMap(({ fit }) => fit ?? []);
    return kept
      .filter(({ position }) => !searches.some(({ origin }) => distance(origin, position) === 0))
      .filter((sample) => {
        const rivals = [...kept.slice(0, kept.indexOf(sample)), ...ends];
        return !rivals.some(({ position }) => apart(position, sample.position) < radius);
      })
      .slice(0, settings.maxSearches - searches.length);
  };

  const endIteration = (state: MlslState): MlslState => {
    const best = Math.min(state.samples.at(0)?.cost ?? WORST_COST, ...state.searches.map(endCost));
    const bestCosts = [...state.bestCosts, best];
    const streak = streakWithoutGain(bestCosts, settings.negligibleGain);
    let ending = patienceEnding(state, settings);
    if (streak > 0 && streak >= settings.maxIterationsWithoutGain) ending ??= `${streak} iterations brought no gain`;
    if (bestCosts.length >= settings.maxIterations) ending ??= `${bestCosts.length} iterations are done`;
    return { ...state, origins: [], bestCosts, ending };
  };

  return {
    ...descentRules(space, local),
    start: () => ({ ...noDescents(), origins: [], bestCosts: [] }),
    fork(state) {
      if (state.ending) return [];
      if (state.origins.length === 0) return [nextSample(space, seed, state, settings.samples)];
      return state.origins.map((origin) => local.begin(origin, pathsOf(state.searches)));
    },
    join(before, strands) {
      const state = gather(before, strands);
      const origins = before.origins.length === 0 ? originsOf(state) : [];
      return origins.length > 0 ? { ...state, origins } : endIteration(state);
    },
  };
}
