// Trajectory repulsion (Skahill and Doherty 2006): each local search starts as far as it can from all earlier paths.
import {
  descentRules,
  type DescentsState,
  type DescentStrand,
  gather,
  nextSample,
  noDescents,
  pathsOf,
  type Patience,
  patienceEnding,
} from './descents.js';
import { type Fit, LocalRules, type LocalSettings } from './local-search.js';
import type { Method } from './method.js';
import type { Space } from './space.js';

export interface RepulsionSettings extends Patience {
  local: LocalSettings;
  samples: number;
}

export function repulsion(
  space: Space,
  settings: RepulsionSettings,
  seed: number,
): Method<DescentsState, DescentStrand> {
  const local = new LocalRules(space, settings.local);

  /** The best sample at first; then the one of the better half that lies farthest from every path. */
  const nextOrigin = ({ samples, searches }: DescentsState): Fit | undefined => {
    if (searches.length === 0) return samples.at(0);
    const paths = pathsOf(searches);
    const clearances = samples.slice(0, Math.ceil(samples.length / 2)).map((sample) => ({
      sample,
      clearance: paths.reduce((least, on) => Math.min(least, space.scaledDistance(sample.position, on)), Infinity),
    }));
    const [farthest] = clearances.sort((a, b) => b.clearance - a.clearance);
    return farthest.clearance > 0 ? farthest.sample : undefined;
  };

  return {
    ...descentRules(space, local),
    start: noDescents,
    fork(state) {
      if (state.drawn === 0) return [nextSample(space, seed, state, settings.samples)];
      const origin = state.ending ? undefined : nextOrigin(state);
      return origin ? [local.begin(origin, pathsOf(state.searches))] : [];
    },
    join(before, strands) {
      const state = gather(before, strands);
      const exhausted = nextOrigin(state) ? undefined : 'no sample is left to start from';
      return { ...state, ending: patienceEnding(state, settings) ?? exhausted };
    },
  };
}
